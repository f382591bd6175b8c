//! One test program, as each would link the whole generator again.

mod formulas;
mod openetcs;
mod own_models;
mod rules;
