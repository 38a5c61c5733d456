//! Reads and writes files for pie as people really save them.
