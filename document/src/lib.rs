//! A lossless, error-tolerant reader, structural editor and formatter for Scheme.
