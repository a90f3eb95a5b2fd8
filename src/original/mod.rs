//! Recipes: taking a file apart into pages and the rest, and putting it together again.
