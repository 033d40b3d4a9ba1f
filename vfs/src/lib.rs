//! The files of a Scheme project: scanning, identity, decoding and editor overlays.
