//! Comments like `;; scheme-analyzer: allow unused-import`, which silence codes in one form, or keep the formatter
//! from it.

use scheme_document::{Comment, CommentKind, Node, SyntaxTree, TextRange, TextSize};
use scheme_expander::Code;

const PREFIX: &str = "scheme-analyzer:";
const SEPARATORS: [char; 3] = [',', ' ', '\t'];
/// Stands among the codes for the formatter.
const FORMAT: &str = "format";
/// A word this many slips from a code was meant as one.
const MAX_SLIPS: usize = 2;

pub(super) struct Suppressions {
    silenced: Vec<(Code, TextRange)>,
    /// The forms that are not formatted.
    pub(super) unformatted: Vec<TextRange>,
    /// The words that stand for a code and are none, each with the code that was probably meant.
    pub(super) mistakes: Vec<(TextRange, Option<Code>)>,
}

impl Suppressions {
    pub(super) fn of(tree: &SyntaxTree) -> Suppressions {
        let (mut silenced, mut unformatted, mut mistakes) = (Vec::new(), Vec::new(), Vec::new());
        // Searching the text is much quicker than looking at each comment.
        let places =
            memchr::memmem::find_iter(tree.text().as_bytes(), PREFIX).map(|at| TextSize::new(at as u32));
        let mut comments = Vec::from_iter(places.filter_map(|at| tree.comment_at(at)));
        comments.dedup();
        for comment in comments.iter().filter(|comment| comment.kind == CommentKind::Line) {
            let words = tree.text()[comment.range].trim_start_matches(';').trim_start();
            let codes = words.strip_prefix(PREFIX).and_then(|it| it.trim_start().strip_prefix("allow "));
            let Some(codes) = codes else { continue };
            let form = form_of(tree, comment);
            // A reason may follow the list, which goes on as long as commas do.
            let (mut start, mut is_listed, mut is_after_list) =
                (comment.range.end() - TextSize::of(codes), true, false);
            for piece in codes.split_inclusive(SEPARATORS) {
                let word = piece.trim_end_matches(SEPARATORS);
                if let Some(code) = Code::parse(word) {
                    silenced.extend(form.map(|form| (code, form.range())));
                } else if word == FORMAT && is_listed {
                    unformatted.extend(form.map(Node::range));
                } else if !word.is_empty() {
                    let slips = |code: &Code| strsim::osa_distance(word, code.as_str());
                    let meant =
                        Code::ALL.iter().copied().min_by_key(slips).filter(|it| slips(it) <= MAX_SLIPS);
                    if is_listed || meant.is_some() {
                        mistakes.push((TextRange::at(start, TextSize::of(word)), meant));
                    }
                    is_after_list |= !is_listed && meant.is_none();
                }
                is_listed = piece.ends_with(',') && !is_after_list || is_listed && word.is_empty();
                start += TextSize::of(piece);
            }
        }
        Suppressions { silenced, unformatted, mistakes }
    }

    pub(super) fn cover(&self, code: Code, range: TextRange) -> bool {
        self.silenced.iter().any(|(silenced, form)| *silenced == code && form.contains(range.start()))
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
mod tests;
