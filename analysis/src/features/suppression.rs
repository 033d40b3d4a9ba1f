//! Comments like `;; scheme-analyzer: allow unused-import`, which silence codes in one form.

use scheme_document::{Comment, CommentKind, Node, SyntaxTree, TextRange, TextSize};
use scheme_expander::Code;

pub(super) struct Suppressions(Vec<(Code, TextRange)>);

impl Suppressions {
    pub(super) fn of(tree: &SyntaxTree) -> Suppressions {
        let mut silenced = Vec::new();
        for comment in tree.comments().iter().filter(|comment| comment.kind == CommentKind::Line) {
            let words = tree.text()[comment.range].trim_start_matches(';').trim_start();
            let codes =
                words.strip_prefix("scheme-analyzer:").and_then(|it| it.trim_start().strip_prefix("allow "));
            let Some((codes, form)) = codes.and_then(|codes| Some((codes, form_of(tree, comment)?))) else {
                continue;
            };
            silenced.extend(
                codes.split([',', ' ', '\t']).filter_map(Code::parse).map(|code| (code, form.range())),
            );
        }
        Suppressions(silenced)
    }

    pub(super) fn cover(&self, code: Code, range: TextRange) -> bool {
        self.0.iter().any(|(silenced, form)| *silenced == code && form.contains(range.start()))
    }
}

/// After code, a comment is about the last outermost form that starts on its line. Otherwise it is about the next.
fn form_of<'t>(tree: &'t SyntaxTree, comment: &Comment) -> Option<Node<'t>> {
    let start = comment.range.start();
    let before = &tree.text()[TextRange::up_to(start)];
    let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
    let around = tree.node_at(start);
    if line.trim().is_empty() {
        return around.children().find(|form| form.range().start() > start);
    }
    let is_on_line =
        |form: &Node| form.parent().is_some() && form.range().start() >= start - TextSize::of(line);
    let open = [around].into_iter().chain(around.ancestors()).take_while(is_on_line).last();
    open.or_else(|| {
        let last_before =
            |form: &Node<'t>| form.children().take_while(|it| it.range().start() < start).last();
        std::iter::successors(last_before(&around), last_before).find(is_on_line)
    })
}

#[cfg(test)]
mod tests {
    use scheme_document::Lexis;

    use super::*;

    fn silenced(text: &str) -> Vec<String> {
        let text = text.replace('@', "; scheme-analyzer: allow unused-import");
        let Suppressions(found) = Suppressions::of(&SyntaxTree::parse(text.as_str(), Lexis::Standard));
        found.iter().map(|(_, range)| text[*range].chars().take(3).collect()).collect()
    }

    #[test]
    fn finds_the_one_form() {
        assert_eq!(silenced("(a)\n;@\n;; Why.\n(b)\n(c)"), ["(b)"]);
        assert_eq!(silenced("(a\n  @\n  (b) (c))"), ["(b)"]);
        assert_eq!(silenced("(a (b @\n c))\n(d)"), ["(a "]);
        assert_eq!(silenced("(a\n  (b) (c)) @\n(d)"), ["(c)"]);
        assert_eq!(silenced("(a) @, arity-mismatch because"), ["(a)", "(a)"]);
    }

    #[test]
    fn other_comments_silence_nothing() {
        for text in ["(a\n @\n)\n(b)", "(a\n) @\n(b)", "\"@\" (a)", "; not @\n(a)", "@s\n(a)"] {
            assert!(silenced(text).is_empty(), "{text}");
        }
    }
}
