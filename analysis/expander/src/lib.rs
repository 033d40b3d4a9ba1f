//! A hygienic, error-tolerant Scheme expander that runs macros in a sandbox.
