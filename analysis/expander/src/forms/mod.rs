//! The forms that the expander implements itself. They are found by binding, never by spelling.
//!
//! A form's function gives `None` if the use does not have its overall shape, before it has expanded
//! anything. A faulty part is reported and skipped, so that half-typed code keeps its other bindings.

mod binding;
mod conditional;
mod control;
mod definition;
mod ftype;
mod guile;
mod import;
mod import_set;
mod include;
mod keyword;
mod lambda;
mod library;
mod module;
mod quotation;
mod record;
mod record_variants;
mod selection;
mod syntax_case;
mod table;

pub(crate) use self::ftype::{Ftype, base_types};
pub(crate) use self::include::is_loader;
use self::lambda::Parameters;
pub(crate) use self::table::Form;
use crate::expander::{Body, BodyKind, Expander};
use crate::macros::Quoting;
use crate::syntax::Syntax;
use crate::tree::{Expr, ExprKind, Intrinsic};
use crate::{BindingId, Builtin, Family, Role};

/// One use of a built-in form.
#[derive(Clone, Copy)]
pub(crate) struct Use<'s> {
    pub(crate) form: &'s Syntax,
    pub(crate) operands: &'s [Syntax],
    pub(crate) scope: u32,
    keyword: Option<BindingId>,
}

impl<'s> Use<'s> {
    pub(crate) fn new(form: &'s Syntax, keyword: BindingId, scope: u32) -> Use<'s> {
        Use { keyword: Some(keyword), ..Use::unbound(form, scope) }
    }

    /// A use of a form that needs no import.
    pub(crate) fn unbound(form: &'s Syntax, scope: u32) -> Use<'s> {
        Use { form, operands: form.items().get(1..).unwrap_or_default(), scope, keyword: None }
    }

    fn family(&self) -> Option<Family> {
        self.keyword.and_then(Builtin::of).map(Builtin::family)
    }

    /// The keyword as it is spelt here.
    fn name(&self) -> &'s str {
        self.form.head().and_then(Syntax::name).map_or("this form", |name| name)
    }

    /// The same use without its first operand.
    fn skip(self) -> Option<Use<'s>> {
        Some(Use { operands: self.operands.get(1..)?, ..self })
    }
}

impl Expander<'_> {
    pub(crate) fn core_expr(&mut self, core: Form, it: Use<'_>) -> Expr {
        if core.is_definition() && (core != Form::Begin || it.operands.is_empty()) {
            return self.definition_as_expr(core, it);
        }
        self.begin_form(core, it);
        let expr = match core {
            Form::Begin | Form::Sequence => Some(self.sequence(it.operands, it.scope)),
            Form::Quote => self.quote(it),
            Form::SyntaxQuote => self.syntax_quote(it),
            Form::Quasiquote => self.quasiquote(it),
            Form::Options => Some(self.options_form(it)),
            Form::If => self.if_form(it),
            Form::And => {
                Some(ExprKind::And(self.exprs(it.operands, it.scope).into())).map(|kind| self.node(kind))
            }
            Form::Or => {
                Some(ExprKind::Or(self.exprs(it.operands, it.scope).into())).map(|kind| self.node(kind))
            }
            Form::When => self.when(it, true),
            Form::Unless => self.when(it, false),
            Form::Cond => self.cond(it),
            Form::Case => self.case(it),
            Form::RecordCase => self.record_case(it),
            Form::Guard => self.guard(it),
            Form::Set => self.set(it),
            Form::Lambda => self.lambda(it, Parameters::Plain),
            Form::LambdaStar => self.lambda(it, Parameters::Extended),
            Form::TraceLambda => it.skip().and_then(|it| self.lambda(it, Parameters::Plain)),
            Form::NamedLambda => self.named_lambda(it),
            Form::CaseLambda => self.case_lambda(it, Parameters::Plain),
            Form::CaseLambdaStar => self.case_lambda(it, Parameters::Extended),
            Form::TraceCaseLambda => it.skip().and_then(|it| self.case_lambda(it, Parameters::Plain)),
            Form::Let => self.let_form(it),
            Form::LetStar => self.let_star(it),
            Form::Letrec => self.letrec(it),
            Form::LetValues => self.let_values(it, binding::Order::Parallel),
            Form::LetStarValues => self.let_values(it, binding::Order::Sequential),
            Form::Receive => self.receive(it),
            Form::AndLetStar => self.and_let_star(it),
            Form::LetOptionals => self.let_optionals(it),
            Form::Rec => self.rec(it),
            Form::Do => self.do_loop(it),
            Form::FluidLet => self.fluid_let(it),
            Form::Parameterize => self.parameterize(it),
            Form::Delay => self.promise(it, Intrinsic::Delay),
            Form::DelayForce => self.promise(it, Intrinsic::DelayForce),
            Form::Assert => self.assert(it),
            Form::Operands => Some(self.operands_only(it, it.operands)),
            Form::WithLet => self.with_let(it),
            Form::Primitive => self.primitive_form(it),
            Form::Syntax => self.syntax(it, Quoting::Syntax),
            Form::Quasisyntax => self.syntax(it, Quoting::Quasisyntax),
            Form::Datum => {
                self.syntax(it, Quoting::Syntax).map(|it| self.call_primitive("syntax->datum", [it]))
            }
            Form::SyntaxCase => self.syntax_case(it),
            Form::WithSyntax => self.with_syntax(it),
            Form::WithImplicit => self.with_implicit(it),
            Form::SyntaxRules | Form::IdentifierSyntax => self.rules_as_procedure(core, it),
            Form::FluidLetSyntax => self.fluid_let_syntax(it),
            Form::SyntaxError => Some(self.syntax_error(it)),
            Form::Macro => {
                self.lambda(it, Parameters::Extended).map(|lambda| self.unknown_around("macro", vec![lambda]))
            }
            Form::TypeDescriptor => self.descriptor(it),
            Form::ConstructorDescriptor => {
                self.descriptor(it).map(|rtd| self.intrinsic(Intrinsic::ConstructorDescriptor, vec![rtd]))
            }
            Form::ForeignProcedure => self.foreign_procedure(it),
            Form::FtypeUse => self.ftype_use(it),
            Form::FtypeAccess => self.ftype_access(it),
            Form::ModuleReference => self.module_reference(it),
            _ => Some(self.misplaced(it)),
        };
        expr.unwrap_or_else(|| {
            self.misshapen(core, it);
            self.guess(it.operands, it.scope)
        })
    }

    pub(crate) fn core_definition(&mut self, core: Form, it: Use<'_>, body: &mut Body) {
        self.begin_form(core, it);
        let done = match core {
            Form::Begin => return self.scan_all(it.operands, it.scope, body),
            Form::EvalWhen => self.eval_when(it, body),
            Form::Define => self.define_form(it, Parameters::Plain, body),
            Form::DefineStar => self.define_form(it, Parameters::Extended, body),
            Form::DefinePublic => {
                self.define_form(it, Parameters::Extended, body).map(|()| self.publish(it, body))
            }
            Form::DefineValues => self.define_values(it, body),
            Form::DefineSyntax => self.define_syntax(it, body),
            Form::DefineSyntaxRule => self.define_syntax_rule(it, body),
            Form::DefineMacro => self.define_macro(it, Parameters::Plain, body),
            Form::DefineMacroStar => self.define_macro(it, Parameters::Extended, body),
            Form::DefineMacroPublic => {
                self.define_macro(it, Parameters::Plain, body).map(|()| self.publish(it, body))
            }
            Form::DefineAuxiliary => self.define_auxiliary(it, body),
            Form::ExtendSyntax => self.extend_syntax(it, body),
            Form::LetSyntax => self.let_syntax(it, binding::Order::Parallel, body),
            Form::LetrecSyntax => self.let_syntax(it, binding::Order::Recursive, body),
            Form::DefineRecordType => self.define_record_type(it, body),
            Form::DefineConditionType => self.define_condition_type(it, body),
            Form::DefineEnumeration => self.define_enumeration(it, body),
            Form::DefineRecord => self.define_record(it, body),
            Form::DefineStructure => self.define_structure(it, body),
            Form::DefineFtype => self.define_ftype(it, body),
            Form::DefineProperty => self.define_property(it, body),
            Form::Alias => self.alias(it, body),
            Form::Meta => self.meta(it, body),
            Form::MetaCond => self.meta_cond(it, body),
            Form::CondExpand => return self.cond_expand(it, body),
            Form::Module => self.module(it, body),
            Form::Import => return self.import(it.operands, it.scope, body),
            Form::ImportOnly => return self.import_only(it, body),
            Form::Export => return self.export(it.operands, it.scope, body),
            Form::IndirectExport => return self.indirect_export(it, body),
            Form::Include => self.include(it, include::Case::Kept, body),
            Form::IncludeCi => self.include(it, include::Case::Folded, body),
            Form::Load => return self.load_form(it, body),
            Form::Library => self.library(it),
            Form::DefineLibrary => self.define_library(it),
            Form::Program => return self.program(it),
            Form::DefineModule => self.define_module(it, body),
            Form::UseModules => return self.use_modules(it.operands, body),
            Form::Require => return self.note_unknown_statement(body),
            _ => Some(()),
        };
        if done.is_none() {
            self.misshapen(core, it);
            body.has_unknown = true;
            let (form, scope) = (it.form.clone(), it.scope);
            self.add_item(body, None, move |this| this.guess(Use::unbound(&form, scope).operands, scope));
        }
    }

    fn begin_form(&mut self, core: Form, it: Use<'_>) {
        self.at.portable = core.is_portable();
        if let Some((head, keyword)) = it.form.head().zip(it.keyword) {
            self.refer(head, keyword, Role::Call);
        }
        if let Some(tail) =
            it.form.as_list().and_then(|list| list.tail()).filter(|_| !core.takes_dotted_list())
        {
            self.malformed(tail, "a proper list, with no dot", it.scope);
        }
    }

    fn misshapen(&mut self, core: Form, it: Use<'_>) {
        let help = format!("the form is `({} {})`", it.name(), core.operands());
        self.invalid_with(it.form, format!("this `{}` is malformed", it.name()), Some(help));
    }

    /// Some implementations let a definition stand anywhere, and it then joins the scope around it.
    fn definition_as_expr(&mut self, core: Form, it: Use<'_>) -> Expr {
        let is_own_body = matches!(core, Form::LetSyntax | Form::LetrecSyntax) && !self.dialect.is_strict();
        let mut body =
            Body::new(if is_own_body { self.local_scope(it.scope) } else { it.scope }, BodyKind::Loose);
        body.is_expression = !is_own_body;
        if core == Form::Begin && self.dialect.is_strict() {
            self.invalid(it.form, "an empty `begin` is not an expression");
        }
        self.core_definition(core, Use { scope: body.scope, ..it }, &mut body);
        let statements = self.complete(body);
        self.block(statements)
    }

    fn misplaced(&mut self, it: Use<'_>) -> Expr {
        let name = it.keyword.and_then(Builtin::of).map_or("", |builtin| builtin.name());
        // These were expanded with the template that is now read as code.
        if name.starts_with("unsyntax") && self.is_previewing() {
            return self.unknown(name);
        }
        self.invalid(it.form, format!("`{}` has no meaning here: it belongs inside another form", it.name()));
        self.guess(it.operands, it.scope)
    }

    /// A form that the sandbox cannot run, whose operands are expressions.
    fn operands_only(&mut self, it: Use<'_>, operands: &[Syntax]) -> Expr {
        let parts = self.exprs(operands, it.scope);
        self.unknown_around(it.name(), parts)
    }

    fn unknown_around(&mut self, what: &str, parts: Vec<Expr>) -> Expr {
        let name = self.names.get(what);
        self.node(ExprKind::Unknown(name, parts.into()))
    }

    fn intrinsic(&self, operation: Intrinsic, operands: Vec<Expr>) -> Expr {
        self.node(ExprKind::Intrinsic(operation, operands.into()))
    }
}
