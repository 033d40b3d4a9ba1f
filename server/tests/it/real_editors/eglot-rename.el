;;; Shows an expansion and renames in main.sps, and prints what Emacs shows.  -*- lexical-binding: t -*-

(drive-open)

(cl-defmethod eglot-handle-notification :after
  (_server (_method (eql window/showMessage)) &key message &allow-other-keys)
  (when (string-match-p "answer 42" message)
    (princ "the expansion is shown\n")))

(search-forward "(and-let")
(let ((last-nonmenu-event ?a)
      (completing-read-function (lambda (&rest _) "Show the expansion of `and-let*`")))
  (eglot-code-actions (point) nil nil t))

(search-forward "answ")
(eglot-rename "the-answer")
(princ (thing-at-point 'line t))

(set-buffer-modified-p nil)
