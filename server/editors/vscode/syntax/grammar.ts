// The TextMate grammar. It knows the lexical syntax of all dialects and the commonest forms by their spelling. The
// server's semantic tokens then colour each name by its binding.

const re = String.raw;

/** A character that does not end a symbol or a number. */
const INNER = re`[^\s()\[\]{}"';\x60,|]`;
const END = `(?!${INNER})`;
const OPEN = re`[(\[{]`;
const CLOSE = re`[)\]}]`;
const HEX_ESCAPE = re`\\x\h+;`;
const NAME = `(?:${HEX_ESCAPE}|${INNER})+`;
const BARS = re`\|(?:[^|\\]|\\.)*\|`;
const BRACES = re`#\{.*?\}#`;
const CHARACTER = re`#\\(?:${INNER}+|.)`;
/** Gauche's regular expressions and character sets. */
const REGEXP = re`#/(?:[^/\\]|\\.)*/i?|#\[(?:\[:\^?\w+:\]|[^\]\\]|\\.)*\]`;
/** `'`, `,@`, `#'` and their like. */
const QUOTE = re`#?(?:['\x60]|,@?)`;
/** What stands before the bracket of a vector, a box's content, or a labelled datum. */
const TAG = re`#(?:[a-z0-9]*(?=\()|&|\d+=)`;

const FORMS = re`
  and assert begin case case-lambda cond cond-expand define delay delay-force do else export fluid-let guard
  identifier-syntax if import include include-ci lambda\*? let\*? let\*?-values let-syntax letrec\*? letrec-syntax
  library module or parameterize quasiquote quasisyntax quote set! syntax syntax-case syntax-rules unless unquote
  unquote-splicing use-modules when with-syntax define\* define-library define-macro define-module define-public
  define-record-type define-syntax define-syntax-rule define-values`;

function number(radix: string, digit: string): string {
  const decimal = re`(?:\d+\.?\d*|\.\d+)(?:[esfdl][+-]?\d+)?(?:\|\d+)?`;
  const magnitude = `(?:${digit}+/${digit}+|${radix === "d" ? decimal : `${digit}+`})`;
  const signed = re`[+-](?:${magnitude}|inf\.0|nan\.0)`;
  const real = `(?:${signed}|${magnitude})`;
  const prefix = `(?:#${radix}(?:#[ei])?|#[ei]#${radix}${radix === "d" ? "|#[ei]|" : ""})`;
  return `(?i:${prefix}(?:${real}?(?:${signed}|[+-])i|${real}(?:@${real})?))${END}`;
}

const include = (...names: string[]) => names.map((name) => ({ include: `#${name}` }));
const token = (scope: string, match: string) => ({ name: `${scope}.scheme`, match });

/** `(define name` or `(define (name`, where `between` is what stands before the name. */
const definition = (forms: string, between: string, scope: string) => ({
  match: `(?<=${OPEN})(${forms})${between}(?!#)(${NAME})`,
  captures: { 1: { name: "keyword.control.scheme" }, 2: { name: `${scope}.scheme` } },
});

export const grammar = {
  name: "Scheme",
  scopeName: "source.scheme",
  patterns: include("comment", "directive", "string", "literal", "form", "punctuation", "symbol"),
  repository: {
    comment: { patterns: [token("comment.line.semicolon", re`;.*\n?`), ...include("blockComment", "datumComment")] },
    blockComment: { name: "comment.block.scheme", begin: re`#\|`, end: re`\|#`, patterns: include("blockComment") },

    // A rule cannot count, so this one ends on the last token of its datum: an atom, the closing bracket of a
    // list, or just after a string. It takes the blanks there, or the outer comment of `#; #; "a" "b"` would end too.
    datumComment: {
      name: "comment.block.datum.scheme",
      begin: "#;",
      end: re`(?:${CLOSE}|(?<=")|${CHARACTER}|${REGEXP}|${BRACES}|(?!#[;|]|${QUOTE}|${TAG})(?:${NAME}|${BARS})+)\s*`,
      patterns: [
        ...include("comment", "skippedString"),
        { match: `${QUOTE}|${TAG}` },
        { begin: OPEN, end: `(?=${CLOSE})`, patterns: include("skippedContent") },
      ],
    },
    skippedString: { begin: '"', end: '"', patterns: [{ match: re`\\.` }] },
    skippedContent: {
      patterns: [
        ...include("comment", "skippedString"),
        { match: `${CHARACTER}|${REGEXP}|${BRACES}|${BARS}|${NAME}` },
        { begin: OPEN, end: CLOSE, patterns: include("skippedContent") },
      ],
    },

    directive: {
      patterns: [
        // Only Guile closes `#!` with `!#`.
        { name: "comment.block.scheme", begin: re`^#!(?=\s*$|[/ ].*\bguile)`, end: "!#" },
        token("comment.line.shebang", "^#![/ ].*"),
        token("keyword.other.directive", `#!${NAME}`),
      ],
    },
    string: {
      patterns: [
        {
          name: "string.quoted.double.scheme",
          begin: '"',
          end: '"',
          patterns: [token("constant.character.escape", re`${HEX_ESCAPE}|\\.`)],
        },
        token("string.regexp", REGEXP),
        { name: "string.unquoted.heredoc.scheme", begin: re`#<[<#](\S+)$`, end: re`^\1$` },
      ],
    },
    literal: {
      patterns: [
        token("constant.character", CHARACTER),
        token("constant.language.boolean", re`#(?i:true|false|t|f)${END}`),
        token("constant.numeric", number("d", re`\d`)),
        token("constant.numeric", number("x", re`\h`)),
        token("constant.numeric", number("o", "[0-7]")),
        token("constant.numeric", number("b", "[01]")),
        // `:1` is left out, as it is a part of a library's name.
        token("constant.language.keyword", re`#:(?:${NAME}|${BARS})|:(?=\p{L})${NAME}|(?=\p{L})${INNER}+:${END}`),
      ],
    },
    form: {
      patterns: [
        definition("define-syntax|define-syntax-rule|define-macro", re`\s+\(?`, "entity.name.function.macro"),
        definition("define-record-type", re`\s+\(?`, "entity.name.type"),
        definition(re`define|define\*|define-public`, re`\s+\(+`, "entity.name.function"),
        token("keyword.control", `(?<=${OPEN})(?:${FORMS.trim().split(/\s+/).join("|")})${END}`),
      ],
    },
    punctuation: {
      patterns: [
        token("keyword.operator.quote", QUOTE),
        token("keyword.operator", re`(?:\.\.\.|\.|=>)${END}`),
        token("punctuation.definition.vector", TAG),
      ],
    },
    // A plain name has no scope. It is matched whole so that no rule finds a number or a form inside it.
    symbol: { patterns: [token("meta.symbol.quoted", `${BARS}|${BRACES}`), { match: NAME }] },
  },
};
