//! Measures the formatter against batch Emacs. Run with `--ignored --nocapture` to see the figure.

use std::process::Command;

use crate::{corpus, format};

const INDENT_FILES: &str = r#"
(dolist (file (directory-files "." t "\\.scm\\'"))
  (with-temp-buffer
    (let ((coding-system-for-read 'utf-8) (coding-system-for-write 'utf-8) (inhibit-message t))
      (insert-file-contents file)
      (scheme-mode)
      (setq indent-tabs-mode nil)
      (indent-region (point-min) (point-max))
      (write-region nil nil file))))"#;

#[test]
#[ignore = "needs emacs and /usr/share/r6rs"]
fn agrees_with_emacs_on_the_srfi_tree() {
    let folder = tempfile::tempdir().unwrap();
    let copy = |index: usize| folder.path().join(format!("{index}.scm"));
    let mut files = corpus::sources("/usr/share/r6rs/srfi");
    for (index, (_, text)) in files.iter_mut().enumerate() {
        // With its indentation gone, a line cannot agree by being left alone.
        *text = text.lines().map(|line| format!("{}\n", line.trim_start_matches([' ', '\t']))).collect();
        std::fs::write(copy(index), text).unwrap();
    }
    let emacs =
        Command::new("emacs").args(["-Q", "--batch", "--eval", INDENT_FILES]).current_dir(&folder).output();
    assert!(emacs.as_ref().unwrap().status.success(), "{emacs:?}");

    let (mut code, mut all) = ([0, 0], [0, 0]);
    for (index, (path, text)) in files.iter().enumerate() {
        let (ours, theirs) = (format::format(text), std::fs::read_to_string(copy(index)).unwrap());
        assert_eq!(ours.lines().count(), theirs.lines().count(), "{}", path.display());
        for (ours, theirs) in ours.lines().zip(theirs.lines()).filter(|(ours, _)| !ours.trim().is_empty()) {
            all[usize::from(ours == theirs)] += 1;
            code[usize::from(ours == theirs)] += u32::from(!ours.trim_start().starts_with(';'));
        }
    }
    let share = |[differ, agree]: [u32; 2]| 100.0 * f64::from(agree) / f64::from(agree + differ);
    for (lines, counts @ [differ, agree]) in [("lines of code", code), ("lines with comment lines", all)] {
        println!("{} files: {agree} of {} {lines} agree, {:.2}%", files.len(), agree + differ, share(counts));
    }
    assert!(share(code) >= 98.0);
}
