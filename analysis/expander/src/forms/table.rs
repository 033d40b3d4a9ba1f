//! Which built-in keyword is which form. A keyword that is not here is treated as an unknown macro.

macro_rules! forms {
    ($($class:ident { $($variant:ident [$($name:literal)|+] $operands:literal)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Form { $($($variant,)*)* }

        impl Form {
            pub(crate) fn named(name: &str) -> Option<Form> {
                match name {
                    $($($($name)|+ => Some(Form::$variant),)*)*
                    _ => None,
                }
            }

            /// What follows the keyword, for messages.
            pub(super) fn operands(self) -> &'static str {
                match self { $($(Form::$variant => $operands,)*)* }
            }

            fn class(self) -> Class {
                match self { $($(Form::$variant => Class::$class,)*)* }
            }
        }
    };
}

/// A portable form has the same syntax in every Scheme.
enum Class {
    PortableExpression,
    Expression,
    PortableDefinition,
    Definition,
}

forms! {
    PortableExpression {
        Quote ["quote"] "datum"
        SyntaxQuote ["syntax-quote"] "datum"
        Quasiquote ["quasiquote"] "template"
        If ["if"] "test consequent [alternative]"
        And ["and"] "test ..."
        Or ["or"] "test ..."
        Cond ["cond" | "exclusive-cond"] "(test expression ...) ..."
        Case ["case" | "r6rs:case"] "key ((datum ...) expression ...) ..."
        Set ["set!"] "name value"
        Lambda ["lambda" | "λ"] "(parameter ...) body ..."
        Let ["let" | "trace-let"] "[name] ((name value) ...) body ..."
        LetStar ["let*"] "((name value) ...) body ..."
        Letrec ["letrec" | "letrec*"] "((name value) ...) body ..."
        Do ["do" | "trace-do"] "((name start [step]) ...) (test result ...) command ..."
    }
    Expression {
        Auxiliary ["else" | "=>" | "..." | "_" | "unquote" | "unquote-splicing" | "unsyntax" | "unsyntax-splicing"
            | "fields" | "mutable" | "immutable" | "parent" | "parent-rtd" | "protocol" | "sealed" | "opaque"
            | "nongenerative" | "only" | "except" | "prefix" | "rename" | "add-prefix" | "drop-prefix"
            | "constructor" | "predicate"] "..."
        Sequence ["critical-section" | "with-interrupts-disabled" | "pariah" | "time" | "with-baffle"] "expression ..."
        Operands ["with-mutex" | "with-continuation-mark" | "false-if-exception" | "cons-stream" | "profile"
            | "start-stack" | "exception-protect" | "add-to-load-path"] "expression ..."
        Options ["file-options" | "buffer-mode" | "endianness" | "eol-style" | "error-handling-mode"
            | "annotation-options" | "fasl-strip-options" | "library-requirements-options" | "quote-syntax"
            | "current-filename" | "current-source-location" | "trace" | "untrace"] "symbol ..."
        When ["when"] "test expression ..."
        Unless ["unless"] "test expression ..."
        RecordCase ["record-case"] "value ((key ...) (parameter ...) body ...) ..."
        Guard ["guard" | "protect"] "(name (test expression ...) ...) body ..."
        LambdaStar ["lambda*"] "(parameter ...) body ..."
        TraceLambda ["trace-lambda"] "name (parameter ...) body ..."
        NamedLambda ["named-lambda"] "(name parameter ...) body ..."
        CaseLambda ["case-lambda"] "((parameter ...) body ...) ..."
        CaseLambdaStar ["case-lambda*"] "((parameter ...) body ...) ..."
        TraceCaseLambda ["trace-case-lambda"] "name ((parameter ...) body ...) ..."
        LetValues ["let-values"] "(((name ...) values) ...) body ..."
        LetStarValues ["let*-values"] "(((name ...) values) ...) body ..."
        Receive ["receive" | "multiple-value-bind"] "(name ...) values body ..."
        AndLetStar ["and-let*"] "((name value) ...) body ..."
        LetOptionals ["let-optionals*"] "list ((name default) ...) body ..."
        Rec ["rec"] "name value"
        FluidLet ["fluid-let" | "let-temporarily"] "((name value) ...) body ..."
        Parameterize ["parameterize" | "with-fluids"] "((parameter value) ...) body ..."
        Delay ["delay"] "expression"
        DelayForce ["delay-force"] "expression"
        Assert ["assert"] "expression"
        WithLet ["with-let"] "environment body ..."
        Primitive ["$primitive"] "[level] name"
        Syntax ["syntax"] "template"
        Quasisyntax ["quasisyntax"] "template"
        Datum ["datum"] "template"
        SyntaxCase ["syntax-case"] "form (literal ...) (pattern [fender] output) ..."
        WithSyntax ["with-syntax"] "((pattern value) ...) body ..."
        WithImplicit ["with-implicit"] "(context name ...) body ..."
        SyntaxRules ["syntax-rules" | "r6rs:syntax-rules"] "(literal ...) (pattern template) ..."
        IdentifierSyntax ["identifier-syntax"] "template"
        FluidLetSyntax ["fluid-let-syntax" | "syntax-parameterize"] "((keyword transformer) ...) body ..."
        SyntaxError ["syntax-error"] "message form ..."
        Macro ["macro" | "macro*" | "bacro" | "bacro*"] "(parameter ...) body ..."
        TypeDescriptor ["record-type-descriptor" | "type-descriptor"] "record-name"
        ConstructorDescriptor ["record-constructor-descriptor"] "record-name"
        ForeignProcedure ["foreign-procedure" | "foreign-callable"] "convention ... entry (type ...) result-type"
        FtypeUse ["ftype-sizeof" | "make-ftype-pointer" | "ftype-pointer?" | "ftype-guardian"] "ftype expression ..."
        FtypeAccess ["ftype-ref" | "ftype-set!" | "ftype-&ref" | "ftype-init-lock!" | "ftype-lock!" | "ftype-unlock!"
            | "ftype-spin-lock!" | "ftype-locked-incr!" | "ftype-locked-decr!"] "ftype (field ...) pointer expression ..."
        ModuleReference ["@" | "@@"] "(module ...) name"
    }
    PortableDefinition {
        Begin ["begin"] "form ..."
        Define ["define" | "trace-define" | "define-constant" | "define-integrable" | "define-inline"
            | "define-inlinable" | "define-once" | "define-private"] "name value"
        DefineSyntax ["define-syntax" | "trace-define-syntax" | "define-syntax-parameter"] "keyword transformer"
        LetSyntax ["let-syntax"] "((keyword transformer) ...) form ..."
        LetrecSyntax ["letrec-syntax"] "((keyword transformer) ...) form ..."
    }
    Definition {
        EvalWhen ["eval-when"] "(situation ...) form ..."
        DefineStar ["define*"] "(name parameter ...) body ..."
        DefinePublic ["define-public" | "define*-public"] "name value"
        DefineValues ["define-values"] "(name ...) values"
        DefineSyntaxRule ["define-syntax-rule"] "(keyword pattern ...) template"
        DefineMacro ["define-macro" | "define-bacro" | "define-expansion" | "defmacro"] "(keyword parameter ...) body ..."
        DefineMacroStar ["define-macro*" | "define-bacro*" | "define-expansion*"] "(keyword parameter ...) body ..."
        DefineMacroPublic ["defmacro-public"] "keyword (parameter ...) body ..."
        DefineAuxiliary ["define-auxiliary-syntax"] "keyword"
        ExtendSyntax ["extend-syntax"] "(keyword literal ...) (pattern [fender] template) ..."
        DefineRecordType ["define-record-type"] "name clause ..."
        DefineConditionType ["define-condition-type"] "name parent constructor predicate (field accessor) ..."
        DefineEnumeration ["define-enumeration"] "name (symbol ...) constructor"
        DefineRecord ["define-record"] "name [parent] (field ...) [((field value) ...) [(option ...)]]"
        DefineStructure ["define-structure"] "(name field ...) [((field value) ...)]"
        DefineFtype ["define-ftype"] "name ftype"
        DefineProperty ["define-property"] "name key value"
        Alias ["alias"] "new-name old-name"
        Meta ["meta"] "define name value"
        MetaCond ["meta-cond"] "(test form ...) ..."
        CondExpand ["cond-expand"] "(requirement form ...) ..."
        Module ["module"] "[name] (export ...) definition ..."
        Import ["import"] "import-set ..."
        ImportOnly ["import-only"] "import-set ..."
        Export ["export" | "export!" | "export-syntax" | "re-export" | "re-export-syntax"] "name ..."
        IndirectExport ["indirect-export"] "keyword name ..."
        Include ["include" | "include-from-path" | "include-library-declarations"] "\"path\""
        IncludeCi ["include-ci"] "\"path\""
        Load ["load"] "\"path\""
        Library ["library"] "(name ...) (export name ...) (import import-set ...) body ..."
        DefineLibrary ["define-library"] "(name ...) declaration ..."
        Program ["top-level-program"] "(import import-set ...) body ..."
        DefineModule ["define-module"] "(name ...) option ..."
        UseModules ["use-modules"] "(name ...) ..."
        Require ["require" | "use" | "require-extension" | "require-library"] "name ..."
        Ignored ["declare" | "implicit-exports" | "debug-set!" | "read-set!" | "print-set!"] "..."
    }
}

impl Form {
    /// Whether the first pass over a body must look at it.
    pub(crate) fn is_definition(self) -> bool {
        matches!(self.class(), Class::PortableDefinition | Class::Definition)
    }

    pub(super) fn is_portable(self) -> bool {
        matches!(self.class(), Class::PortableExpression | Class::PortableDefinition)
    }

    pub(super) fn takes_dotted_list(self) -> bool {
        matches!(self, Form::Meta | Form::Auxiliary | Form::Ignored)
    }
}
