//! Tests of the real binary and the public API, in one executable so that they link once.

mod command_line;
mod costs;
mod dead_ends;
mod derived;
mod diagnostics;
mod docs;
mod domains;
mod epddl;
mod exports;
mod files;
mod game_loop;
mod imports;
mod inputs;
mod language;
mod library;
mod limits;
mod mutation;
mod page;
mod policies;
mod prompt;
mod scaling;
mod signals;
mod stepping;
mod support;
mod whether;
