//! Fuzzes every parser and the formatter. An input is a file's extension on one line, and then its text.

#![no_main]

mod checks;

libfuzzer_sys::fuzz_target!(|input: &str| checks::check(input));
