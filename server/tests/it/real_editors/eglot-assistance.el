;;; Types into main.sps, and prints what Emacs makes of it.  -*- lexical-binding: t -*-

(defun drive-print-line ()
  (princ (concat (buffer-substring-no-properties (line-beginning-position) (line-end-position)) "\n")))

(defun drive-complete (before after)
  "Completes on a new line between BEFORE and AFTER, and prints the line."
  (goto-char (point-max))
  (insert "\n" before)
  (save-excursion (insert after))
  (eglot--signal-textDocument/didChange)
  (completion-at-point)
  (drive-print-line))

(defun drive-eldoc (what function)
  "Prints the first line that one of ElDoc's sources gives."
  (let (shown)
    (funcall function (lambda (text &rest _) (setq shown text)))
    (drive-wait what (lambda () shown))
    (princ (format "%s %s\n" what (car (split-string (substring-no-properties shown) "[\n:]" t))))))

(drive-open)

(drive-complete "(list->v" ")")
(drive-complete "(list->v" "ec)")
(drive-complete "(cwcc" ")")
(drive-complete "(slugi" ")")
(save-excursion (goto-char (point-min)) (drive-print-line))

(drive-eldoc "hover" #'eglot-hover-eldoc-function)
(insert " ")
(eglot--signal-textDocument/didChange)
(drive-eldoc "signature" #'eglot-signature-eldoc-function)

(set-buffer-modified-p nil)
