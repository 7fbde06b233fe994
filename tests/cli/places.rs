//! Coordinates, outlines and depths as people write them, and rows outside the aquifer.

use gis::Crs;
use serde_json::json;

use crate::plain::*;
use crate::support::*;

fn with_wells(table: &str) -> Scratch {
    let scratch = plain(&format!("{WEST}wells = \"wells.csv\""));
    scratch.write("wells.csv", table);
    scratch
}

/// A place on the plain's map, by GDAL alone.
fn projected(code: &str, place: [f64; 2]) -> [f64; 2] {
    let ([from, to], mut place) = ([code, "EPSG:32640"].map(|it| Crs::parse(it).unwrap()), [place]);
    from.transform(&to, &mut place).unwrap();
    place[0]
}

#[track_caller]
fn assert_is_at(scratch: &Scratch, place: [f64; 2]) {
    assert_same_heads(&tidy(scratch).wells[0].1, &place, 1e-3);
}

#[test]
fn degrees_minutes_and_seconds_in_any_form_are_one_place() {
    let place = projected("EPSG:4326", [57.005, 36.15]);
    for (header, row) in [
        ("longitude,latitude", "57 00 18.0,36 09 00"),
        ("longitude,latitude", "57:00:18E,36:09:00N"),
        ("longitude,latitude", "570018,360900.0"),
        ("longitude,latitude", "5700.3,3609"),
        ("lon deg,lon min,lon sec,lat deg,lat min,lat sec", "57,0,18,36,9,0"),
    ] {
        assert_is_at(&with_wells(&format!("{header},rate (m3/d)\n{row},100\n")), place);
    }
    let scratch = with_wells("longitude,latitude,rate (m3/d)\n570075,360975,100\n");
    scratch.refuses("check project.toml", 2, &["wells.csv, row 2", "not a place in degrees"]);
}

#[test]
fn western_longitudes_without_their_sign_get_it() {
    let scratch = with_wells("longitude,latitude,rate (m3/d)\n116.995,36.15,100\n");
    scratch.edit("project.toml", "32640", "32611");
    let model = warned(&scratch, &["wells.csv", "longitudes lack the minus sign"]);
    assert_same_heads(&model.wells[0].1, &projected("EPSG:4326", [57.005, 36.15]), 1e-3);
}

#[test]
fn a_column_of_datums_zones_or_codes_is_followed() {
    let old = projected("EPSG:4322", [57.005, 36.15]);
    assert!((old[0] - projected("EPSG:4326", [57.005, 36.15])[0]).abs() > 10.0);
    assert_is_at(&with_wells("lon,lat,datum,rate (m3/d)\n57.005,36.15,WGS 72,100\n"), old);
    assert_is_at(&with_wells("x,y,epsg,rate (m3/d)\n57.005,36.15,4322,100\n"), old);
    let beside = with_wells("x,y,zone,rate (m3/d)\n1040400,4017200,39,100\n");
    assert_is_at(&beside, projected("EPSG:32639", [1_040_400.0, 4_017_200.0]));

    let place = [500_450.0, 4_000_450.0];
    for (column, value) in [("datum", "NAVD88"), ("datum", "2020-01-01"), ("zone", "3")] {
        let table = format!("x,y,{column},rate (m3/d)\n{},{},{value},100\n", place[0], place[1]);
        assert_is_at(&with_wells(&table), place);
    }
    let unknown = with_wells("lon,lat,datum,rate (m3/d)\n57.005,36.15,Nahrwan,100\n");
    warned(&unknown, &["wells.csv", "Nahrwan", "was not used"]);
}

#[test]
fn rows_near_the_aquifer_are_left_out_and_counted_and_far_ones_refused() {
    let rows = "name,x,y,rate (L/s)\nA,500450,4000450,1\nB,503000,4000450,2.5\n";
    let scratch = with_wells(rows);
    let model = warned(&scratch, &["left out 1 of 2 rows", "2.5 L/s", "\"B\""]);
    assert_eq!(model.wells.len(), 1);

    scratch.write("wells.csv", rows.replace("503000", "603000"));
    let remedy = r#"{ file = "wells.csv", outside = "skip" }"#;
    scratch.refuses("check project.toml", 2, &["row 3", remedy]);
    scratch.edit("project.toml", "\"wells.csv\"", remedy);
    warned(&scratch, &["left out 1 of 2 rows"]);

    scratch.write("wells.csv", rows);
    scratch.edit("project.toml", "skip", "refuse");
    scratch.refuses("check project.toml", 2, &["row 3", "outside the grid"]);
}

#[test]
fn an_area_may_be_drawn_as_lines_that_meet_and_may_have_a_label() {
    let scratch = plain(&format!("{WEST}boundary = \"outline.geojson\""));
    let (a, b, c, d) = ([0.0, 0.0], [400.0, 0.0], [400.0, 300.0], [0.0, 300.0]);
    let label = feature("Point", json!([500_100, 4_000_100]), json!({}));
    for features in [
        vec![line(&[a, b, c, d, a], json!({}))],
        vec![line(&[a, b, c], json!({})), line(&[a, d, c], json!({})), label.clone()],
        vec![label, rectangle(a, c, json!({}))],
    ] {
        scratch.write("outline.geojson", geojson(&features));
        assert_eq!(tidy(&scratch).aquifer.active_cells().count(), 12);
    }
    scratch.write("outline.geojson", geojson(&[line(&[a, b, c, d, [0.0, 20.0]], json!({}))]));
    assert_eq!(warned(&scratch, &["do not quite meet"]).aquifer.active_cells().count(), 12);
    scratch.write("outline.geojson", geojson(&[line(&[a, b, c, d], json!({}))]));
    scratch.refuses("check project.toml", 2, &["its ends do not meet"]);
}

#[test]
fn a_zone_that_a_later_one_hides_is_reported() {
    let scratch = plain(WEST);
    scratch.edit(
        "project.toml",
        "\"20 m/d\"",
        r#"{ zones = "k.geojson", column = "k", unit = "m/d" }"#,
    );
    let whole = rectangle([0.0; 2], [1000.0; 2], json!({ "name": "sand", "k": 10 }));
    let part = rectangle([0.0; 2], [100.0; 2], json!({ "name": "gravel", "k": 90 }));
    scratch.write("k.geojson", geojson(&[whole.clone(), part.clone()]));
    assert_near(tidy(&scratch).aquifer.conductivity[90] * DAY, 90.0, 1e-9);
    scratch.write("k.geojson", geojson(&[part, whole]));
    warned(&scratch, &["k.geojson", "\"gravel\"", "no effect"]);
}

#[test]
fn depths_to_water_are_taken_from_the_casing_the_ground_or_the_land_surface() {
    let scratch = plain("fixed_heads = \"heads.csv\"");
    for (columns, values, head) in [
        ("depth to water (ft)", "10", 46.952),
        ("level (m bgl),ground elevation (m)", "4,48", 44.0),
        ("dtw (m),ground level (m),stickup (m)", "4,48,0.5", 44.5),
        ("dtw (m),ground level (m),top of casing (m)", "4,48,49", 45.0),
        ("head (m),depth (m)", "41,90", 41.0),
    ] {
        scratch.write("heads.csv", format!("row,column,{columns}\n1,1,{values}\n"));
        assert_near(tidy(&scratch).stresses.fixed_heads[0].head, head, 1e-9);
    }
    scratch.write("heads.csv", "row,column,depth (m)\n1,1,9\n");
    assert_eq!(
        warned(&scratch, &["taken as the depth to water"]).stresses.fixed_heads[0].head,
        41.0
    );
}

#[test]
fn samples_of_depth_give_levels_only_with_their_ground() {
    let scratch = plain(&format!(
        "{WEST}specific_yield = 0.1\ninitial_head = {{ samples = \"w.csv\", column = \"depth to water\" }}"
    ));
    scratch.write("w.csv", "row,column,depth to water (m),ground elevation (m)\n2,2,6,49\n");
    assert_near(tidy(&scratch).start.unwrap()[0], 43.0, 1e-9);
    scratch.write("w.csv", "row,column,depth to water (m)\n2,2,6\n");
    warned(&scratch, &["w.csv", "seems to hold depths"]);
}
