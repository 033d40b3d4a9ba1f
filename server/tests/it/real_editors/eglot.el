;;; Acts as a user in main.sps, and prints what Emacs shows.  -*- lexical-binding: t -*-

(defun drive-say (format &rest arguments)
  (princ (concat (apply #'format format arguments) "\n")))

(defun drive-errors ()
  "The texts that Flymake underlines as errors."
  (cl-loop for found in (flymake-diagnostics)
           when (eq (flymake-diagnostic-type found) 'eglot-error)
           collect (buffer-substring-no-properties (flymake-diagnostic-beg found)
                                                   (flymake-diagnostic-end found))))

(defvar drive-pushes 0)
(cl-defmethod eglot-handle-notification :after
  (_server (_method (eql textDocument/publishDiagnostics)) &rest _)
  (cl-incf drive-pushes))

(drive-open)
;; Batch mode has no idle time, in which Flymake would start.
(flymake-start)
(drive-wait "the first diagnostics" (lambda () (> drive-pushes 0)))

(search-forward "(and-let")
(save-current-buffer
  (xref-find-definitions "and-let*")
  (drive-say "definition %s %s" buffer-file-name (thing-at-point 'symbol t)))

(drive-say "errors before the edit: %s" (drive-errors))
(search-forward ")) answ")
(delete-char 1)
(eglot--signal-textDocument/didChange)
(drive-wait "a diagnostic" #'drive-errors)
(drive-say "errors after the edit: %s" (drive-errors))

(set-buffer-modified-p nil)
