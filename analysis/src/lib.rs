//! An incremental Scheme workspace, with editor features as plain functions.
