#!/usr/bin/env python3
"""Write a table of built-in names by asking real Scheme implementations. See README.md."""

import argparse
import re
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

DATA = Path(__file__).resolve().parent / "data"
PROBE_SECONDS = 120
MANY = 64  # Stands for "this many or more" in a set of argument counts.
GUILE_RECENT = "guile-3.0.9"
GUILE_EXTENSION = r'(?<=")scm_init_\w+(?=")|(?<=\n\()%init-\w+-builtins(?=\))'
SRFIS = (
    "1 2 4 6 8 9 11 13 14 16 19 23 26 27 28 31 34 35 37 38 39 41 42 48 60 64 69 78 95 98 101 111 113 115 116 117 121 "
    "124 125 127 128 130 132 133 134 135 141 143 144 145 146 151 152 158 159 166"
)
VECTOR_TYPES = "u8 s8 u16 s16 u32 s32 u64 s64 f32 f64 c64 c128"
# The parts of SRFIs, and the libraries of R7RS-large that are no SRFI under another name.
FURTHER_LIBRARIES = (
    "srfi 146 hash",
    *(f"srfi 159 {part}" for part in ("base", "color", "columnar", "unicode")),
    *(f"srfi 160 {part}" for part in ("base", *VECTOR_TYPES.split())),
    *(f"srfi 166 {part}" for part in ("base", "color", "columnar", "pretty", "unicode")),
    "scheme bytevector",
    "scheme rlist",
)
R7RS_LIBRARIES = (
    "base case-lambda char complex cxr eval file inexact lazy load process-context "
    "r5rs read repl time write"
)


@dataclass(frozen=True)
class Row:
    """One binding. An empty `counts` means that the arity is unknown."""

    name: str
    kind: str
    counts: frozenset[int]
    libraries: tuple[str, ...]
    home: str = ""  # Tells apart different bindings of one name.


def parse_arity(text: str) -> frozenset[int]:
    counts: set[int] = set()
    for part in text.split(",") if text != "-" else []:
        low, _, high = part.replace("+", f"-{MANY}").partition("-")
        counts.update(range(int(low), int(high or low) + 1))
    return frozenset(counts)


def format_arity(counts: frozenset[int]) -> str:
    starts = sorted(n for n in counts if n - 1 not in counts)
    ends = sorted(n for n in counts if n + 1 not in counts)
    parts = [
        f"{low}+" if high == MANY else str(low) if low == high else f"{low}-{high}"
        for low, high in zip(starts, ends, strict=True)
    ]
    return ",".join(parts) or "-"


def parse_rows(text: str) -> list[Row]:
    rows = []
    for line in text.splitlines():
        if line and not line.startswith(";"):
            name, kind, arity, libraries, *home = line.split("\t")
            rows.append(Row(name, kind, parse_arity(arity), tuple(libraries.split(",")), *home))
    return rows


def probe(command: str, *arguments: str | Path) -> list[Row]:
    """Run a probe in an implementation and read the rows that it prints."""
    done = subprocess.run(
        [*shlex.split(command), *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        # Snd looks for an audio server as it starts. It must neither start one nor find the user's.
        env={**os.environ, "JACK_NO_START_SERVER": "1", "JACK_DEFAULT_SERVER": f"none-{os.getpid()}"},
        capture_output=True,
        encoding="utf-8",
        timeout=PROBE_SECONDS,
        check=False,
    )
    if done.returncode != 0 or not done.stdout:
        sys.exit(f"`{command}` failed or printed no names:\n{done.stderr}")
    return parse_rows(done.stdout)


def merge(rows: Iterable[Row]) -> list[Row]:
    """Join the rows of each binding. It accepts what any of them accepts."""
    merged: dict[tuple[str, str], Row] = {}
    for row in rows:
        old = merged.get((row.name, row.home), row)
        merged[row.name, row.home] = replace(
            old,
            counts=old.counts | row.counts,
            libraries=tuple(dict.fromkeys(old.libraries + row.libraries)),
        )
    return list(merged.values())


def chez(version_9: str, version_10: str) -> list[Row]:
    old = probe(version_9, "--script", DATA / "chez/probe.ss")
    new = probe(version_10, "--script", DATA / "chez/probe.ss")
    # Where the versions split a name into bindings differently, the newer one decides.
    homes = {(row.name, row.libraries): row.home for row in new}
    old = [replace(row, home=homes.get((row.name, row.libraries), row.home)) for row in old]
    old_names = {row.name for row in old}
    return [
        row if row.name in old_names else replace(row, libraries=(*row.libraries, "chez-10"))
        for row in merge(new + old)
    ]


def r7rs(guile_command: str) -> list[Row]:
    libraries = [f"scheme {name}" for name in R7RS_LIBRARIES.split()]
    return merge(probe(guile_command, "--no-auto-compile", DATA / "r7rs/probe.scm", *libraries))


def whole_libraries(rows: list[Row]) -> list[Row]:
    """Chibi's rows, without its own vector types, and with the names and arguments that it leaves out."""
    result = []
    for row in rows:
        (library,) = row.libraries
        if library.startswith("srfi 160") and re.search("-(index|skip)", row.name):
            row = replace(row, counts=parse_arity("2+"))
        vector_type = re.search(r"[usfc]\d+", row.name)
        if library == "srfi 160 base" and vector_type:
            if vector_type[0] not in VECTOR_TYPES.split():
                continue
            result.append(replace(row, libraries=(f"srfi 160 {vector_type[0]}",)))
        # R7RS-large adopted SRFI 159, and implementations have moved on to its successor.
        if library in ("srfi 159", "srfi 166"):
            result.append(replace(row, libraries=("scheme show",)))
        result.append(row)
    for tag in VECTOR_TYPES.split():
        lacking = f"{tag}vector-unfold!", f"{tag}vector-unfold-right!"
        result += [Row(name, "procedure", frozenset({5}), (f"srfi 160 {tag}",)) for name in lacking]
        result.append(Row(f"{tag}vector-comparator", "variable", frozenset(), (f"srfi 160 {tag}",)))
    return result


def srfi(chez_command: str, chibi_command: str) -> list[Row]:
    """One binding for each name, which accepts what any SRFI's does in either implementation."""
    numbers = SRFIS.split()
    first = probe(chez_command, "--script", DATA / "srfi/probe.ss", *numbers)
    libraries = [*(f"srfi {number}" for number in numbers), *FURTHER_LIBRARIES]
    second = whole_libraries(probe(chibi_command, DATA / "srfi/probe.scm", *libraries))
    rows = first + second
    # Where both have an SRFI, a name that only one of them exports is likely to be its own addition.
    shared = {row.libraries for row in first} & {row.libraries for row in second}
    disputed = {(row.name, row.libraries) for row in first} ^ {(row.name, row.libraries) for row in second}
    optional = {name for name, libraries in disputed if libraries in shared}
    standard = {row.name for row in parse_rows((DATA / "r7rs/names.tsv").read_text(encoding="utf-8"))}
    procedures = {row.name for row in rows if row.kind == "procedure"}

    def settled(row: Row) -> Row:
        # SRFI 101 gives the report's names to lists of another kind.
        if row.name in standard and row.libraries == ("srfi 101",):
            return replace(row, home="srfi 101")
        # SRFI 13 gives some of the report's names other parameters.
        if row.name in standard and (row.libraries != ("srfi 13",) or row.name not in ("string-map", "string-for-each")):
            return Row(row.name, "inherited", frozenset(), row.libraries, "r7rs")
        row = replace(row, libraries=row.libraries + (("optional",) if row.name in optional else ()))
        # An implementation may make a procedure a macro, for speed.
        return replace(row, kind="procedure") if row.name in procedures else row

    return merge(map(settled, rows))


def guile_sources(command: str) -> dict[str, str]:
    """The text of each module that comes with a Guile, by the module's name."""
    ask = [*shlex.split(command), "-c", "(display (%library-dir))"]
    root = Path(subprocess.check_output(ask, encoding="utf-8", timeout=PROBE_SECONDS))
    texts = {
        " ".join(path.relative_to(root).with_suffix("").parts): path.read_text(encoding="latin-1")
        for path in sorted(root.rglob("*.scm"))
    }
    header = re.compile(r"^\((define-module|library|define-library)\s", re.MULTILINE)
    # Asking for `(ice-9 boot-9)` would boot Guile a second time.
    return {name: text for name, text in texts.items() if header.search(text) and name != "ice-9 boot-9"}


def guile_probe(command: str, *arguments: str) -> list[Row]:
    rows = probe(command, "--no-auto-compile", DATA / "guile/probe.scm", *arguments)
    return [row for row in rows if not re.search("-[0-9a-f]{12}", row.name)]  # Made by a macro, for its own use.


def guile_exports(oldest: str, newest: str) -> list[Row]:
    """The bindings that either version's modules export, among them `(guile)`."""
    modules = sorted(guile_sources(oldest) | guile_sources(newest))
    old, new = (guile_probe(command, "modules", *modules) for command in (oldest, newest))
    # Where the versions split a name into bindings differently, the newer one decides.
    homes = {(row.name, row.libraries): row.home for row in new}
    moved = {(row.name, row.home): homes[key] for row in old if (key := (row.name, row.libraries)) in homes}
    old = [
        replace(row, home=homes.get((row.name, row.libraries), moved.get((row.name, row.home), f"old {row.home}")))
        for row in old
    ]
    # What is a procedure in one version only, or takes unknown arguments in one, has no arity.
    unsure = {(row.name, row.home) for row in old + new if not row.counts}
    known = {(row.name, row.home) for row in old}
    in_old_core = {row.name for row in old if row.libraries == ("guile",)}
    rows = []
    for row in merge(new + old):
        is_old = row.name in in_old_core if "guile" in row.libraries else (row.name, row.home) in known
        counts = frozenset() if (row.name, row.home) in unsure else row.counts
        rows.append(replace(row, counts=counts, libraries=row.libraries + (() if is_old else (GUILE_RECENT,))))
    return rows


def guile(oldest: str, newest: str) -> list[Row]:
    core = [
        replace(row, libraries=tuple(it for it in row.libraries if it in ("guile", GUILE_RECENT)), home="")
        for row in guile_exports(oldest, newest)
        if "guile" in row.libraries
    ]
    shapes = {(row.name, row.kind, row.counts) for row in core}
    in_c = [
        row
        for command in (oldest, newest)
        for module, text in guile_sources(command).items()
        for function in re.findall(GUILE_EXTENSION, text)
        for row in guile_probe(command, "extension", function, module)
    ]
    in_c = merge(replace(row, home=row.libraries[0]) for row in in_c)
    # The core takes some of its own bindings from these functions.
    return merge(core + [replace(row, home="") if (row.name, row.kind, row.counts) in shapes else row for row in in_c])


def guile_modules(oldest: str, newest: str) -> list[Row]:
    rows = []
    for row in guile_exports(oldest, newest):
        if "guile" in row.libraries:
            others = tuple(it for it in row.libraries if it not in ("guile", GUILE_RECENT))
            row = Row(row.name, "inherited", frozenset(), others)
        if row.libraries:
            rows.append(row)
    return rows


def s7(standalone: str, snd: str) -> list[Row]:
    own = probe(standalone, DATA / "s7/probe.scm")
    names = {row.name for row in own}
    in_snd = probe(snd, "-noinit", "-b", DATA / "s7/probe.scm")
    return merge(own + [row for row in in_snd if row.name in names])


def goldfish(standalone: str, checkout: str) -> list[Row]:
    root = Path(checkout)
    plain = {row.name for row in probe(standalone, DATA / "s7/probe.scm")}
    booted = probe(standalone, root / "goldfish/scheme/boot.scm", DATA / "s7/probe.scm")
    added = [replace(row, libraries=("goldfish",)) for row in booted if row.name not in plain]
    glue = (root / "src/goldfish.hpp").read_text(encoding="utf-8")
    patterns = {
        "procedure": r'const char\* (?:name|s_\w+) *= *"([^" ]+)";',
        "variable": r's7_define_constant_with_environment \(sc, cur_env, "([^"]+)"',
    }
    for kind, pattern in patterns.items():
        added += [Row(name, kind, frozenset(), ("goldfish",)) for name in re.findall(pattern, glue)]
    return merge(added)


def chibi(command: str) -> list[Row]:
    return merge(probe(command, DATA / "chibi/probe.scm"))


def mit(command: str) -> list[Row]:
    return merge(probe(command, "--quiet", "--no-init-file", "--load", DATA / "mit/probe.scm"))


def chicken(command: str) -> list[Row]:
    return merge(probe(command, "-script", DATA / "chicken/probe.scm"))


def gambit(command: str, checkout: str) -> list[Row]:
    rows = merge(probe(command, "-f", "-i", DATA / "gambit/probe.scm"))
    known = {row.name for row in rows}
    # A newer version lists its names in sections, each under a comment.
    listed = (Path(checkout) / "lib/gambit#.scm").read_text(encoding="utf-8")
    kinds = {"special forms": "syntax", "global variable": "variable", "procedures": "procedure"}
    kind: str | None = None
    for line in listed.splitlines():
        kind = kinds.get(line.removeprefix(";; "), kind)
        if kind and re.fullmatch(r"[^\s;()]+", line) and line not in known:
            rows.append(Row(line, kind, frozenset(), ("gambit", "gambit-recent")))
    return merge(rows)


def correct(rows: list[Row], table: str) -> list[Row]:
    """Let each row of the table's corrections replace the generated rows of that name."""
    path = DATA / table / "corrections.tsv"
    corrections = parse_rows(path.read_text(encoding="utf-8")) if path.exists() else []
    corrected = {row.name for row in corrections}
    return [row for row in rows if row.name not in corrected] + corrections


def write(rows: list[Row], table: str) -> None:
    lines = sorted(
        "\t".join((row.name, row.kind, format_arity(row.counts), ",".join(sorted(row.libraries))))
        for row in rows
    )
    header = [
        f"; Written by `generate.py {table}`. Do not edit: see README.md.",
        "; name, kind, arity, libraries",
    ]
    (DATA / table / "names.tsv").write_text("\n".join([*header, *lines, ""]), encoding="utf-8")


TABLES: dict[str, tuple[Callable[..., list[Row]], list[str]]] = {
    "chez": (chez, ["CHEZ_9", "CHEZ_10"]),
    "r7rs": (r7rs, ["GUILE"]),
    "srfi": (srfi, ["CHEZ", "CHIBI"]),
    "guile": (guile, ["OLD_GUILE", "NEW_GUILE"]),
    "guile-modules": (guile_modules, ["OLD_GUILE", "NEW_GUILE"]),
    "s7": (s7, ["S7", "SND"]),
    "goldfish": (goldfish, ["S7", "CHECKOUT"]),
    "chibi": (chibi, ["CHIBI"]),
    "mit": (mit, ["MIT_SCHEME"]),
    "chicken": (chicken, ["CSI"]),
    "gambit": (gambit, ["GSC", "CHECKOUT"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tables = parser.add_subparsers(dest="table", required=True)
    for table, (_, inputs) in TABLES.items():
        subparser = tables.add_parser(table)
        for name in inputs:
            subparser.add_argument(name)
    arguments = vars(parser.parse_args())
    table = arguments["table"]
    generate, inputs = TABLES[table]
    write(correct(generate(*(arguments[name] for name in inputs)), table), table)


if __name__ == "__main__":
    main()
