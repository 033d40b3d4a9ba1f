// Tokenises samples with the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { OnigScanner, OnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, Registry, parseRawGrammar, type StateStack } from "vscode-textmate";
import language from "../language-configuration.json";
import { grammar } from "../syntax/grammar";

const tokeniser = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  loadGrammar: () => Promise.resolve(parseRawGrammar(JSON.stringify(grammar), "scheme.json")),
}).loadGrammar(grammar.scopeName);

/** In each sample, the text between `«` and `»` has the scope, and no other text has it. Blanks do not count. */
async function check(scope: string, ...samples: string[]): Promise<void> {
  const scheme = await tokeniser;
  assert.ok(scheme);
  for (const sample of samples) {
    let state: StateStack = INITIAL;
    const lines: string[] = sample.replace(/[«»]/g, "").split("\n").map((line) => {
      const { tokens, ruleStack } = scheme.tokenizeLine(line, state);
      state = ruleStack;
      return tokens.map(({ startIndex, endIndex, scopes }) => {
        const text = line.slice(startIndex, endIndex);
        return scopes.some((it) => it.startsWith(scope)) ? `«${text}»` : text;
      }).join("");
    });
    const bare = (text: string) => text.replace(/\s/g, "").replace(/»«|«»/g, "");
    assert.equal(bare(lines.join("\n")), bare(sample));
  }
}

test("line comments", () => check("comment", 'a «; b "c»\nd', '"a ; b" c', "#\\; a", "|a;b| c", "a\\x41;b c"));

test("block comments nest", () =>
  check("comment", "a «#| b #| c |# d\n e |#» f", '«#| " ; |#» a', '"#|" a', "#\\# |a| b"));

test("a datum comment takes one datum", () =>
  check(
    "comment",
    "«#;a» b",
    "(a «#;b») c",
    "«#; (a (b)\n [c])» d",
    '«#;"a \\" b"» c',
    '«#;(a ")" #\\) |)| ; )\n #| ) |# b)» c',
    '(a «#;(b "c")») d',
    "«#;#\\(» a",
    "«#;|a b|» c",
    "«#;'(a b)» c «#;,@d» e «#;#'f» g",
    "«#;#(1 2)» a «#;#vu8(1 2)» b «#;#0=(c)» d «#;#t» e",
    '«#; ; "a"\n #| b |# c» d',
    '"#;" a',
  ));

test("datum comments nest", () =>
  check("comment", "«#;#;a b» c", "«#;#;(a)(b)» c", '«#; #; "a" "b"» c', "«#;(a #;(b) c)» d"));

test("a script's first line", async () => {
  await check("comment", "«#!/usr/bin/env scheme-script»\n(a)", "«#!/usr/bin/guile \\\n-e main\n!#»\n(a)", "#!r6rs a");
  await check("keyword.other.directive", "«#!r6rs» (a «#!optional» b!)");
});

test("characters", async () => {
  await check("constant.character", '(«#\\(» «#\\)» «#\\;» «#\\"» «#\\|» «#\\\\» «#\\space» «#\\x41» «#\\λ») a\\b');
  await check("string", '#\\" a «"b"»');
});

test("strings", async () => {
  await check("string", 'a «"b \\" ;\n c\\\\"» d', '|"| a', "«#<<END\n(a \"\nEND»\nb");
  await check("constant.character.escape", '"a«\\n» «\\x41;»b" \\n');
});

test("Gauche's patterns", () => check("string.regexp", '(«#/[("]\\//i» a/b «#[;\\][:alpha:]]» [c] #\\/ d/)'));

test("symbols in bars and braces", () => check("meta.symbol.quoted", "(«|a (b|» c «|d\\|e|» «#{f g}#» #\\| h)"));

test("keywords", () =>
  check("constant.language.keyword", "(f «#:key» «:key» «key:» «#:|a b|»)", "(srfi :1) a:b : :: #\\: '#f"));

test("booleans", () => check("constant.language.boolean", "(«#t» «#f» «#true» «#F») #f32(1) #tr a#t"));

test("numbers", async () => {
  const numbers = "1 -2 +3. .5 1/2 1e-3 6.02E23 1.5|53 +inf.0 -nan.0 +i 1-2.5i 1@2 #xFF #b-101 #o17 #e1.5 #x#e1f #i#d1";
  await check("constant.numeric", numbers.replace(/\S+/g, "(«$&»)"));
  await check("constant.numeric", "+ - ... . 1+ -1+ a1 utf-8 1/ 1e i inf.0 #b2 #o8 #xg ->2 #\\1");
});

test("forms count only as operators", () =>
  check("keyword.control", "(«let*» ([a if]) [«else» («set!» a (iffy (let-go)))])", "(«define» (f) (define-foo))"));

test("defined names", async () => {
  await check("entity.name.function", "(define («a->b» c) d) (define e 1) (define-syntax «f» g)");
  await check("entity.name.type", "(define-record-type «point» (fields x))");
});

test("a word is a whole name", () => {
  const words = (text: string) => text.match(new RegExp(language.wordPattern, "g"));
  assert.deepEqual(words("(list->vector set-car! a:b 1+ <p>?)"), ["list->vector", "set-car!", "a:b", "1+", "<p>?"]);
  assert.deepEqual(words("`(a ,@b #'c #:d [@@ e]);f"), ["a", "b", "c", "#:d", "@@", "e", "f"]);
});
