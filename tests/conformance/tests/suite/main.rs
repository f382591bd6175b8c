//! One test program, as each would link the whole generator again.

mod assumptions;
mod bindings;
mod corpus;
mod dataflow;
mod diagrams;
mod engines;
mod findings;
mod formulas;
mod instances;
mod lifted;
mod many_overlaps;
mod mode_table_steps;
mod model_text;
mod openetcs;
mod oracles;
mod own_models;
mod proved;
mod pruning;
mod pseudo_states;
mod rules;
mod storable;
mod support;
mod traces;
mod unread;
mod variants;
mod walks;
