//! Chooses the lexical rules for a file. They depend on its profile, which only the text that they read can show.

use std::path::Path;
use std::sync::Arc;

use scheme_document::{Lexis, Node, SyntaxTree};
use scheme_library_index::LibraryKind;

use crate::detection::{by_ending, by_mention};
use crate::{Evidence, Profile};

impl Profile {
    /// The lexical rules for a file whose text is not known, where this is the top environment.
    pub fn lexis(&self, path: &Path) -> Lexis {
        by_ending(path).map_or(self, |profile| profile).own_lexis()
    }

    /// Reads a file by the lexical rules of its profile, where this is the top environment.
    pub fn read(self: &Arc<Profile>, path: &Path, text: Arc<str>) -> SyntaxTree {
        self.read_with_evidence(path, text).0
    }

    /// Reads a file as [`read`](Self::read) does, and also gives what it shows of its profile.
    pub fn read_with_evidence(self: &Arc<Profile>, path: &Path, text: Arc<str>) -> (SyntaxTree, Evidence) {
        self.read_by(path, &text, &mut |lexis| SyntaxTree::parse(text.clone(), lexis))
    }

    /// The same, where `parse` reads the text by some lexical rules.
    pub fn read_by(
        self: &Arc<Profile>,
        path: &Path,
        text: &str,
        parse: &mut dyn FnMut(Lexis) -> SyntaxTree,
    ) -> (SyntaxTree, Evidence) {
        // A good guess saves the second reading.
        let unusual = Profile::all().iter().filter(|it| it.own_lexis() != Lexis::Standard);
        let guess = match self.lexis(path) {
            Lexis::Standard => by_mention(text, unusual).map_or(Lexis::Standard, |it| it.own_lexis()),
            other => other,
        };
        let tree = parse(guess);
        let evidence = self.evidence(path, &tree);
        let lexis = self.lexis_as(&self.choose(&evidence, None).0, path, &tree);
        if lexis == guess {
            return (tree, evidence);
        }
        let tree = parse(lexis);
        let evidence = self.evidence(path, &tree);
        (tree, evidence)
    }

    /// The lexical rules that a file's signs ask for, where this is the top environment.
    pub fn lexis_of(self: &Arc<Profile>, path: &Path, tree: &SyntaxTree) -> Lexis {
        self.lexis_as(&self.detect(path, tree), path, tree)
    }

    /// The lexical rules for a file that has some profile, where this is the top environment.
    pub fn lexis_as(&self, profile: &Profile, path: &Path, tree: &SyntaxTree) -> Lexis {
        if self.lexis(path) == Lexis::S7 || profile.s7_lexis {
            return Lexis::S7;
        }
        let heads = || tree.root().children().filter_map(Node::head);
        let kinds = || heads().filter_map(|it| LibraryKind::named(&it));
        // Such code may be run with the options of a report, which are set outside it.
        let follows_a_report = || {
            !kinds().any(LibraryKind::has_options)
                && (kinds().next().is_some() || heads().any(|it| it == "import"))
        };
        let is_switched = || {
            let options = tree
                .root()
                .children()
                .filter(|it| matches!(it.head().as_deref(), Some("read-enable" | "eval-when")));
            let directives = tree.comments().iter().map(|it| &tree.text()[it.range]);
            let mut words = options.flat_map(Node::descendants).map(Node::text).chain(directives);
            words.any(|word| profile.standard_read_options.iter().any(|it| it == word))
        };
        match profile.own_lexis() {
            Lexis::Guile if !follows_a_report() && !is_switched() => Lexis::Guile,
            Lexis::Gauche => Lexis::Gauche,
            _ => Lexis::Standard,
        }
    }

    fn own_lexis(&self) -> Lexis {
        match (self.s7_lexis, self.guile_lexis) {
            (true, _) => Lexis::S7,
            (_, true) => Lexis::Guile,
            _ if self.gauche_lexis => Lexis::Gauche,
            _ => Lexis::Standard,
        }
    }
}

#[cfg(test)]
mod tests;
