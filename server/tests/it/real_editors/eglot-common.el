;;; What the scripts that drive eglot share.  -*- lexical-binding: t -*-

(require 'cl-lib)

(defun drive-wait (what predicate)
  (let ((deadline (+ (float-time) 60)))
    (while (not (funcall predicate))
      (when (> (float-time) deadline)
        (error "Waited in vain for %s" what))
      (accept-process-output nil 0.05))))

(defun drive-open ()
  "Visits main.sps, and returns once the server manages it."
  (find-file "main.sps")
  ;; Batch mode has no command loop, so its hook is run by hand.
  (run-hooks 'post-command-hook)
  (drive-wait "the server" #'eglot-managed-p))
