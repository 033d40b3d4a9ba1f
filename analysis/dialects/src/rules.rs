//! The rules in which dialects differ. Each is off or empty unless a profile sets it.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::detection::Signs;

/// How one dialect is read and judged. In TOML, a rule is spelt with hyphens: `curried-define = true`.
///
/// A library of a [`Table`](crate::Table) is written as in `chez: rnrs lists`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Profile {
    /// The name and text of each profile that it extends, outermost first, and then its own.
    #[serde(skip)]
    pub(crate) layers: Vec<(String, String)>,
    pub(crate) signs: Signs,
    /// As the top environment, it takes every file without a sign of these profiles: `["r6rs"]`.
    pub(crate) yields_to: Vec<String>,
    /// `|`, `[` and `'` are parts of symbols, as in `(define |a| 1)`.
    pub(crate) s7_lexis: bool,
    /// `|` and `'` are parts of symbols, `#{a b}#` is one, and a program may give `#/a` a meaning.
    pub(crate) guile_lexis: bool,
    /// `#/a+/`, `#[a-z]` and `#"~x"` are literals.
    pub(crate) gauche_lexis: bool,
    /// A file that has one of these options or directives is read by the standard rules after all: `["r7rs-symbols"]`.
    pub(crate) standard_read_options: Vec<String>,
    /// A file that starts with `(import (scheme base))` may be a program.
    pub(crate) programs: bool,
    /// The endings, and the words of a `#!` line, that make such a file a program: `[".sps", "--program"]`.
    pub(crate) program_marks: Vec<String>,
    /// The words of a `#!` line, and the imported libraries, that make it a script: `["--script", "chezscheme"]`.
    pub(crate) script_marks: Vec<String>,

    /// The libraries that a script sees without importing them, later ones hiding earlier ones: `["s7: s7"]`.
    pub base: Vec<String>,
    /// The base is only a guess, so a call of `(sort a b)` is not judged by it, unless R7RS has that name.
    pub guessed_base: bool,
    /// A script that starts with `(import (rnrs))` still sees the base.
    pub base_outlives_imports: bool,
    /// The names that the host binds everywhere: `["canvas-width"]`.
    pub globals: Vec<String>,
    /// The workspace's libraries that are imported before a script runs: `["liii base"]`.
    pub preloaded: Vec<String>,
    /// The keywords that a file's top level knows without importing them: `["import", "cond-expand"]`.
    pub ambient_keywords: Vec<String>,
    /// The forms that take the place of others, whichever library they come from: `{ module = "chicken-module" }`.
    /// A key such as `#%require` gives that operator a form.
    pub forms: BTreeMap<String, String>,
    /// The procedures whose calls at the top level a form tries to read: `{ "module-use!" = "module-use" }`.
    pub procedure_forms: BTreeMap<String, String>,
    /// A top level whose run may reach all the built-ins of one list may bind more names: `[["eval", "current-module"]]`.
    pub opening_names: Vec<Vec<String>>,
    /// One that mentions all of one of these lists, in any procedure, may bind and export more: `[["module-export!"]]`.
    pub exporting_names: Vec<Vec<String>>,
    /// The macros of libraries that are read as the built-in forms, or the declarations, of their names:
    /// `{ "scheme base" = ["let-values"] }`.
    pub native_macros: BTreeMap<String, Vec<String>>,
    /// The procedures of libraries that the sandbox runs as its own primitives, for speed: `{ "srfi srfi-1" = ["lset="] }`.
    pub native_procedures: BTreeMap<String, Vec<String>>,
    /// The keywords that the reader's further prefixes stand for: `{ "#~" = "gexp" }` reads `#~a` as `(gexp a)`.
    /// With a separator after it, `{ "#$" = "ungexp :" }` also reads `#$a:b` as `(ungexp a "b")`.
    /// `{ '_"' = "" }` reads `_"text"` as the string alone.
    pub prefixes: BTreeMap<String, String>,
    /// The indent styles that are customary, where they differ from the formatter's own: `{ cond = "call" }`.
    pub indent: BTreeMap<String, String>,
    /// The program whose installation has libraries, if it is on the `PATH`: `"guile"`.
    pub program: Option<String>,
    /// Other places where it may be installed: `["~/.guix-profile"]`.
    pub installations: Vec<String>,
    /// The folders with libraries in each installation: `["share/guile/3.0"]`.
    pub installed_folders: Vec<String>,
    /// The environment variable that lists further such folders: `"GUILE_LOAD_PATH"`.
    pub path_variable: Option<String>,
    /// What `cond-expand` finds in place of the setting `implementation`: `["guile", "guile-3"]`.
    pub features: Vec<String>,
    /// The library that `#%car` or `#_car` names a binding of: `"s7: s7"`.
    pub primitive_library: String,
    /// The library that a transformer's `(eval 'car)` sees: `"r7rs: scheme base"`.
    pub eval_library: String,
    /// The table whose libraries are offered for an unbound name: `"r7rs"`.
    pub own_table: Option<String>,
    /// The tables whose libraries are completed inside `(import ...)`: `["chez", "r7rs"]`.
    pub completed_tables: Vec<String>,
    /// The tables that give way to a workspace's own library, such as its `(scheme base)`: `["r7rs"]`.
    pub replaceable_tables: Vec<String>,
    /// The tables that give a library, such as `(ice-9 match)`, whose source is not found: `["guile-modules"]`.
    pub fallback_tables: Vec<String>,
    /// The tables whose procedures take more arguments, and count if `cond-expand` finds their name: `["chibi"]`.
    pub extending_tables: Vec<String>,
    /// The tables whose types are read from another: `{ r7rs = "s7" }`.
    pub retyped_tables: BTreeMap<String, String>,
    /// A missing library that starts with one of these may come with the implementation: `["srfi"]`.
    pub bundled_libraries: Vec<String>,
    /// Libraries are installed where they are not read, so a missing one, as in `(import spiffy)`, gets only a note.
    pub packaged_libraries: bool,
    /// The endings that `(load "a")` and `(include "a")` may leave out: `["scm"]`.
    pub implied_endings: Vec<String>,
    /// How the paths of the implementation's own files start, which are not looked for: `"~~"`.
    pub installed_paths: Option<String>,
    /// A name that holds this, such as `##car` or `json#read`, belongs to a namespace and needs no import: `"#"`.
    pub namespace_separator: Option<String>,
    /// `(define (F) 1) (f)` is right, so a name that is bound in another letter case is not reported.
    pub ignores_case: bool,
    /// Scripts are tried in one session, after code that may be in no file. So a name that several of them use, as
    /// exercises use `put`, is taken to be bound there.
    pub shared_session: bool,

    /// What becomes of code that breaks a rule of the reports, such as `(let ((x)) x)`.
    pub conformance: Conformance,
    /// Only some of its syntax and names are known: `(frob x)` is not reported, and no other fault is an error.
    pub partly_known: bool,
    /// Many implementations run it, so `(import (chibi))` tells which features `cond-expand` finds.
    pub many_implementations: bool,
    /// Libraries and programs are read in `#!r6rs` mode, which refuses `1+` and `#u8(1)`.
    pub lexical_modes: bool,
    /// `(import (geo vec))` looks for `geo/vec.sls` in the library folders, and fails if the file lies elsewhere.
    pub libraries_by_path: bool,
    /// Data are written as R7RS has them: `|a b|`, `#u8(1)`, and no name that starts with a digit.
    pub r7rs_notation: bool,

    /// Whether `(let () (display 1) (define x 1) x)` is allowed, and what it means.
    pub body_order: BodyOrder,
    /// What `(define (f) (car x)) (define car cdr)` in a script makes `f` call.
    pub redefinition: Redefinition,
    /// `(display x) (define x 1)` in a script is reported.
    pub ordered_scripts: bool,
    /// `(set! x 1)` in a script defines `x` if nothing has.
    pub assignments_define: bool,
    /// In a script's `(import (a) (b))`, a name that both export is that of `(a)`.
    pub first_import_wins: bool,
    /// Two imports may bring one name, as in `(use-modules (a) (b))`, and the later hides the earlier.
    pub shadowing_imports: bool,
    /// `(import (a)) (import (a))` is usual, since each included file imports what it needs.
    pub repeated_imports: bool,
    /// The import in `(define (f) (import (a)) 1)` waits for the call, so it closes no cycle.
    pub lazy_inner_imports: bool,
    /// Transformers run apart from the program, so `(define x 1) (define-syntax m (lambda (s) x))` fails in a library.
    pub phases: bool,
    /// A library may not `(set! x 1)` if it exports `x`, or a macro that refers to it.
    pub immutable_exports: bool,
    /// A library with no `export` clause, such as `(define-library (a) (begin (define x 1)))`, exports everything.
    pub exports_by_default: bool,
    /// A file is a module, so `(export x)` may stand at its top level.
    pub file_modules: bool,
    /// `(import chicken.base)` imports the library `(chicken base)`.
    pub dotted_library_names: bool,
    /// `(import (srfi 1))` and `(import (srfi :1 lists))` import the library `(srfi srfi-1)`.
    pub prefixed_srfi_names: bool,
    /// `(use-modules (a))` runs `(a)` at once, so it is called unused only if that has no effects.
    pub eager_imports: bool,
    /// The libraries whose loading only defines their names, whatever their code suggests. The first pattern that fits
    /// counts, and one with `!` is for those that do more: `["!srfi srfi-88", "srfi ..."]`.
    pub(crate) inert_libraries: Vec<String>,
    /// A file that spells one of these may use any import without naming it: `["eval"]`.
    pub module_reflection: Vec<String>,
    /// An edit imports a module with `#:use-module (a)` or `(use-modules (a))`, unless it is in a report's library.
    pub module_imports: bool,
    /// The libraries that are offered last for a name, and are not completed from unless imported:
    /// `["!rnrs bytevectors", "rnrs ..."]`.
    pub(crate) secondary_libraries: Vec<String>,
    /// An export may be `(rename inner outer)`.
    pub flat_export_renames: bool,
    /// An export may be `(inner . outer)` or `(macro helper)`.
    pub list_exports: bool,

    /// `()`, `#(1 2)` and `(begin)` are expressions, and `(else)` is a clause.
    pub empty_forms: bool,
    /// `(do ((i 0)) ())` needs no test.
    pub empty_do_test: bool,
    /// `(define ((adder a) b) (+ a b))` defines a procedure that gives a procedure.
    pub curried_define: bool,
    /// `(define x "documentation" 1)` may have several forms after its name.
    pub long_definitions: bool,
    /// `(define (f) 1)` has a value, so ending a body with it uses `f`.
    pub definitions_have_values: bool,
    /// `(set! (car p) 1)` calls a setter, as in SRFI 17.
    pub generalized_set: bool,
    /// `(case x (else => f))` and SRFI 61's `(cond (generator guard => f))` are allowed.
    pub extra_arrows: bool,
    /// A keyword may stand for another Scheme's form of that name, as in `(define-record point x y)`.
    pub namesakes: bool,
    /// What starts a marker in any parameter list: `["#!"]` allows `(lambda (a #!optional b) a)`.
    pub parameter_markers: Vec<String>,
    /// Every parameter of `(lambda* (a (b 1)) a)` is optional.
    pub optional_by_default: bool,
    /// `(f :size 1)` or `(f #:size 1)` passes an argument by name.
    pub keyword_arguments: bool,
    /// The names of the procedures that pass keywords on to a class's slots, as in `(make <point> #:x 1)`: `["make"]`.
    pub instantiators: Vec<String>,
    /// `:a` and `a:` evaluate to themselves.
    pub colon_keywords: bool,
    /// `(case-lambda "documentation" ((x) x))` is allowed.
    pub documented_case_lambda: bool,
    /// `(syntax-rules () "documentation" ((_) 1))` is allowed.
    pub documented_rules: bool,
    /// Docstrings and comments may have Texinfo markup, as in `(define (f x) "Doubles @var{x}." (* 2 x))`.
    pub texinfo_docstrings: bool,
    /// `(syntax-rules ::: () ((_ a :::) 1))` names its ellipsis, and a generated rule may match the keyword alone.
    pub extended_rules: bool,
    /// `else` in `(cond (else 1))` is known by its spelling, so it need not be imported.
    pub auxiliaries_by_spelling: bool,
    /// `(+ 1 (let-syntax () (define x 1) x))` has a body of its own.
    pub let_syntax_bodies: bool,
    /// Transformers may be like `(er-macro-transformer (lambda (x r c) ...))`: expanded late, and giving plain symbols.
    pub explicit_renaming: bool,
    /// A variable that a macro introduces, and that is unbound where the macro is defined, is one of the using module.
    pub use_site_globals: bool,
    /// `(define-syntax fn lambda)` gives a keyword a second name.
    pub keyword_aliases: bool,
    /// A macro is a value, as in `(apply when '(#t 1))`, and any variable may hold one.
    pub first_class_macros: bool,
    /// `(curlet)` and `(eval 'x)` reach local variables, and a library shows the names around it.
    pub first_class_environments: bool,
    /// The built-ins with which code reaches a local variable without naming it: `["curlet"]`.
    pub reflective_names: Vec<String>,
    /// The implementation itself reads local variables such as `+documentation+`.
    pub implicit_variables: bool,
    /// The names that nothing can bind: `["pi"]`.
    pub constants: Vec<String>,
    /// After `(define-record-type point)`, `point` is syntax and not a value.
    pub syntactic_record_names: bool,

    /// A record is of no other type, so `(vector? (make-point))` is false.
    pub distinct_records: bool,
    /// `(if #f #f)` and `(set! x 1)` give one special value.
    pub void_results: bool,
    /// `(+ (values 1 2))` passes both values as operands.
    pub splicing_values: bool,
    /// `(+ (values 1 2))` passes the first value alone.
    pub truncating_values: bool,
    /// `("abc" 0)` indexes the string.
    pub applicable_sequences: bool,
    /// `error` is called as in `(error 'who "message")`.
    pub error_takes_who: bool,
    /// `(include "a.ss")` is looked for from the working folder, and not beside the file.
    pub includes_from_working_folder: bool,
    /// Built-ins check their arguments in full, so `(map + '(1) '(1 2))` and `(assq 'a '(1))` fail.
    pub checked_arguments: bool,
    /// The procedures, by library, that are called as `(format destination "~a" x)`, each with the directives that it
    /// knows: `{ "ice-9 format" = { format = "full" } }`.
    pub formatters: BTreeMap<String, BTreeMap<String, Directives>>,
    /// The names under which a call gives a translation of its format string, as in `(gettext "~a")`: `["gettext"]`.
    pub translators: Vec<String>,
    /// `(equal? #'(a) #'(a))` holds, so syntax objects can be the keys of `assoc`.
    pub comparable_syntax: bool,
    /// `#'(a b)` is a list even if it has no pattern variable, so `map` takes it, and `#'()` is always the empty list.
    pub template_lists: bool,
    /// `(number->string 255 16)` is `"FF"`.
    pub upper_case_digits: bool,
    /// What `(gensym "a")` makes.
    pub gensym: Gensym,
}

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum $name { $($(#[$about])* $variant,)* }
    )*};
}

choices! {
    /// How closely implementations keep to the reports, most closely first.
    Conformance {
        /// They reject what the reports forbid, so it is an error.
        Enforced,
        /// They may let it pass, so it is a warning.
        Advised,
        /// They follow no one report, so only the syntax that all Schemes share is judged.
        #[default]
        Unknown,
    }
    /// How definitions and expressions stand in a body.
    BodyOrder {
        /// Definitions come first, and an expression last.
        DefinitionsFirst,
        /// They may alternate, and each definition holds in the whole body.
        #[default]
        Mixed,
        /// The body runs form by form, as a script does.
        FormByForm,
    }
    /// What a script's earlier procedures see once it gives a name a new meaning.
    Redefinition {
        /// They are compiled already, and keep the old meaning.
        Early,
        /// They look the name up when they run.
        Late,
        /// Implementations differ. A variable takes the new meaning, and standard syntax keeps the old one.
        #[default]
        Unknown,
    }
    /// The directives that a procedure such as `format` knows.
    Directives {
        /// Only `~a`, `~s`, `~%` and `~~`.
        #[default]
        Simple,
        /// Those of Guile's `(ice-9 format)`, most of which are Common Lisp's.
        Full,
    }
    /// How a generated symbol is spelt.
    Gensym {
        /// By a number alone.
        #[default]
        Numbered,
        /// As `#{a unique}`.
        Pretty,
        /// As `{a}-1`.
        Braced,
    }
}
