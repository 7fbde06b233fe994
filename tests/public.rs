//! Checks on other people's models, in the folder that `WELLFIELD_PUBLIC_DATA` names.

mod support;

use std::path::PathBuf;

use support::*;

fn public(path: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("WELLFIELD_PUBLIC_DATA").expect("WELLFIELD_PUBLIC_DATA is not set"),
    )
    .join(path)
}

#[test]
fn wood_river_has_modflow_s_heads_and_the_reference_prices() {
    assert_matches_reference(
        &Scratch::with_copy_of(&public("wood-river")),
        &public("wood-river/reference"),
        1e-3,
    );
}

#[test]
fn wood_river_is_sited_under_the_best_known_cost() {
    let result = Scratch::with_copy_of(&public("wood-river")).result("site project.toml");
    assert!(result["feasible"] == true && total(&result) < 2_830_000.0, "{}", result["cost"]);
    assert!(number(&result["lower_bound"]) > 2_037_475.0);
}
