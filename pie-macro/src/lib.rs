//! The include_ruleset! macro of pie-reasoner.
