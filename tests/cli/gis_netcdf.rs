//! NetCDF files, and the mean of a raster's bands.

use crate::gis_input::{assert_warns, cut_short, model, warnings};
use crate::support::*;

fn attribute(name: &str, value: &str) -> String {
    let kind = if value.parse::<f64>().is_ok() { "Float64" } else { "String" };
    format!(
        r#"<Attribute name="{name}"><DataType>{kind}</DataType><Value>{value}</Value></Attribute>"#
    )
}

fn array(name: &str, dimensions: &[&str], values: &str, attributes: &str) -> String {
    let dimensions = dimensions.iter().map(|it| format!(r#"<DimensionRef ref="{it}"/>"#));
    format!(
        r#"<Array name="{name}"><DataType>Float64</DataType>{}<InlineValues>{values}</InlineValues>{attributes}</Array>"#,
        dimensions.collect::<String>()
    )
}

/// Writes `r.nc`, with four cells that reach far around the small project. `rain` has one value
/// for each of the `days`, the same in all four.
fn write_rain(scratch: &Scratch, days: &[u32], rain: &[f64], attributes: &str) {
    let times: String = days.iter().map(|day| format!("{day} ")).collect();
    let values: String = rain.iter().map(|value| format!("{value} ").repeat(4)).collect();
    let parts = [
        format!(r#"<Dimension name="time" size="{}" indexingVariable="time"/>"#, days.len()),
        r#"<Dimension name="lat" size="2" indexingVariable="lat"/>"#.to_owned(),
        r#"<Dimension name="lon" size="2" indexingVariable="lon"/>"#.to_owned(),
        array("time", &["time"], &times, &attribute("units", "days since 2020-01-01")),
        array("lat", &["lat"], "35 37", &attribute("units", "degrees_north")),
        array("lon", &["lon"], "56 58", &attribute("units", "degrees_east")),
        array("rain", &["time", "lat", "lon"], &values, attributes),
        array("runoff", &["lat", "lon"], "7 7 7 7", ""),
    ];
    scratch.write(
        "r.vrt",
        format!(r#"<VRTDataset><Group name="/">{}</Group></VRTDataset>"#, parts.concat()),
    );
    scratch.tool("gdalmdimtranslate", "-q -of netCDF -co FORMAT=NC r.vrt r.nc");
}

fn rain(band: &str, unit: &str) -> String {
    format!("aquifer.recharge={{file=\"r.nc\",variable=\"rain\",band=\"{band}\",unit=\"{unit}\"}}")
}

fn mm_a_day(scratch: &Scratch, setting: &str) -> f64 {
    model(scratch, &[setting]).stresses.recharge[5] * 86_400_000.0
}

#[test]
fn one_band_is_read_or_the_mean_of_several() {
    let scratch = small_project();
    write_rain(&scratch, &[0, 1, 2], &[1.0, 2.0, 6.0], "");
    for (band, expected) in [("2", 2.0), ("mean", 3.0), ("2-3", 4.0)] {
        assert_near(mm_a_day(&scratch, &rain(band, "mm/d")), expected, 1e-12);
        assert_eq!(warnings(&scratch, &[&rain(band, "mm/d")]), "");
    }
    let check = "check project.toml --set aquifer.recharge={file=\"r.nc\",unit=\"mm/d\"}";
    scratch.refuses(check, 2, &["rain, runoff", "`variable = ...`"]);
    assert_near(mm_a_day(&scratch, &rain("1", "mm/d").replace("rain", "runoff")), 7.0, 1e-12);

    write_rain(&scratch, &[0, 1, 30], &[1.0, 2.0, 6.0], "");
    assert_warns(&scratch, &[&rain("mean", "mm/d")], "unevenly spaced");

    write_rain(&scratch, &Vec::from_iter(0..1100), &[1.0; 1100], "");
    let refusal = scratch.run(&format!("{check} --set aquifer.recharge.variable=rain")).stderr;
    assert!(refusal.contains("1,100 bands") && refusal.contains("\"mean\"") && refusal.len() < 400);
}

#[test]
fn a_missing_value_beside_a_fill_value_is_left_out_of_the_mean() {
    let scratch = small_project();
    let marks = format!("<NoDataValue>-1e20</NoDataValue>{}", attribute("missing_value", "555"));
    write_rain(&scratch, &[0, 1, 2, 3], &[1.0, 555.0, -1e20, 2.0], &marks);
    assert_near(mm_a_day(&scratch, &rain("mean", "mm/d")), 1.5, 1e-12);
    assert_warns(&scratch, &[&rain("mean", "mm/d")], "lack a value in some bands");
    let check = format!("check project.toml --set {}", rain("2", "mm/d"));
    scratch.refuses(&check, 2, &["only missing values"]);
}

#[test]
fn a_depth_is_checked_against_the_time_step() {
    let scratch = small_project();
    for (days, right, wrong) in
        [([0, 1, 2], "mm per day", "mm/yr"), ([0, 31, 60], "mm/month", "mm/d")]
    {
        write_rain(&scratch, &days, &[1.0, 2.0, 3.0], &attribute("units", "kg m-2"));
        assert_eq!(warnings(&scratch, &[&rain("mean", right)]), "");
        assert_warns(&scratch, &[&rain("mean", wrong)], "\"kg m-2\" at steps of");
    }
}

#[test]
fn a_file_cut_short_is_refused() {
    let scratch = small_project();
    write_rain(&scratch, &[0], &[1.0], "");
    cut_short(&scratch, "r.nc", 8);
    scratch.refuses(&format!("check project.toml --set {}", rain("1", "mm/d")), 2, &["cut short"]);
}

#[test]
fn a_grid_from_0_to_360_degrees_serves_a_model_across_its_seam() {
    let scratch = small_project();
    // The model's middle is on the meridian of Greenwich.
    let place = "-q -a_srs +proj=tmerc~+datum=WGS84~+x_0=500200 bottom.asc bottom.tif";
    scratch.tool("gdal_translate", place);
    let header = "ncols 4\nnrows 2\nxllcorner 0\nyllcorner -90\ncellsize 90\n";
    scratch.write("globe.asc", format!("{header}1 2 3 4\n5 6 7 8"));
    scratch.tool("gdal_translate", "-q -of netCDF -a_srs EPSG:4326 globe.asc r.nc");
    let read = model(&scratch, &["aquifer.recharge={file=\"r.nc\",unit=\"m/s\"}"]);
    assert_eq!(read.stresses.recharge[..4], [4.0, 4.0, 1.0, 1.0]);
}
