//! The page in a browser, and the GIS files in GDAL's own programs.

use crate::support::*;

/// Switches the map's field and layer, zooms out, taps a well, saves each chart, and reports in the title.
const PROBE: &str = r#"<script>
const problems = [], shown = (element) => getComputedStyle(element).display !== "none";
const [button, layer, first] = ['button[data-layer="1"]', 'g[data-layer="1"]', 'g[data-layer="0"]'].map((s) => document.querySelector(s));
if (button) {
  if (shown(layer)) problems.push("two layers show");
  button.click();
  if (!shown(layer) || shown(first)) problems.push("the layer did not switch");
  const world = document.querySelector(".world"), before = world.getAttribute("transform");
  document.querySelector('button[data-zoom="0.625"]').click();
  if (world.getAttribute("transform") === before) problems.push("no zoom");
  const pin = [...document.querySelectorAll("[data-tip]")].pop();
  pin?.dispatchEvent(new PointerEvent("pointerdown", { bubbles: true }));
  if (pin && document.querySelector(".tip").hidden) problems.push("no tip");
}
for (const select of document.querySelectorAll("select")) {
  const [scope, last] = [select.closest("figure.map, section"), select.lastElementChild.value];
  select.value = last;
  select.dispatchEvent(new Event("change", { bubbles: true }));
  const parts = [...scope.querySelectorAll("[data-slice]")];
  if (parts.some((part) => shown(part) !== (part.dataset.slice === last)) || !parts.some(shown)) problems.push("the model's layer did not switch");
}
for (const svg of document.querySelectorAll("figure svg")) {
  const saved = new DOMParser().parseFromString(new XMLSerializer().serializeToString(svg), "image/svg+xml");
  if (saved.querySelector("parsererror") || /NaN|inf\b/.test(svg.outerHTML.replace(/data:[^"]*/g, ""))) problems.push("a broken SVG");
}
if (document.documentElement.scrollWidth > innerWidth) problems.push("wider than the screen");
if (document.scripts.length !== 2 || document.querySelector("img")) problems.push("users' markup");
problems.push(...performance.getEntriesByType("resource").map((entry) => entry.name).filter((name) => !name.startsWith("data:")));
document.title = `probe: ${button ? "map" : "no map"} [${problems}]`;
</script>"#;

/// Opens `out/report.html` at a phone's width. The page's own policy would log any attempt to load
/// something as a console error.
#[track_caller]
pub fn assert_page_works(scratch: &Scratch, has_layers: bool) {
    scratch.write("probe.html", scratch.read("out/report.html") + PROBE);
    let mut flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
                     --disable-sync --enable-logging=stderr --window-size=400,800 --user-data-dir=browser --dump-dom probe.html".to_owned();
    if cfg!(unix) && scratch.tool("id", "-u").trim() == "0" {
        flags += " --no-sandbox";
    }
    let output =
        scratch.command("chromium", &flags).output().expect("scripts/test.sh installs chromium");
    let (page, log) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let title = page
        .split_once("<title>")
        .and_then(|(_, rest)| rest.split_once("</title>"))
        .map(|(title, _)| title);
    assert_eq!(title, Some(if has_layers { "probe: map []" } else { "probe: no map []" }), "{log}");
    assert!(!log.contains("CONSOLE"), "{log}");
}

#[test]
fn every_page_works_offline_and_users_text_stays_text() {
    let scratch = Scratch::with_example("sarakhs");
    scratch.edit(
        "project.toml",
        "Sarakhs plain (stand-in aquifer)",
        "</title><script>console.error(1)</script> دشت سرخس",
    );
    scratch.edit("project.toml", "\"IRR\"", "\"<img src=x>\"");
    scratch.edit("existing-wells.csv", "E1", "=1+1<img src=x>\u{1}");
    scratch.edit("other-wells.csv", "F227", "</svg><img src=x>چاه");
    let quick = "project.toml --set search.iterations=5";
    for (command, has_layers) in [
        ("site", true),
        ("simulate --layout existing-wells.csv", true),
        ("sensitivity --vary=wells.count=4,1 --seed 2", false),
        ("compare --optimum", true),
    ] {
        scratch.result(&format!("{command} {quick}"));
        assert_page_works(&scratch, has_layers);
        let page = scratch.read("out/report.html");
        assert!(!page.contains("<img") && page.len() < 1_000_000);
    }
    assert!(scratch.read("out/comparison-wells.csv").contains(",'=1+1<img"));
    scratch.write("again.csv", scratch.read("out/comparison-wells.csv"));
    let again = scratch.result("compare project.toml again.csv");
    assert_eq!(again["layouts"][1]["wells"][0]["name"], again["layouts"][0]["wells"][0]["name"]);
}

#[test]
fn gdal_finds_every_output_in_the_right_place() {
    let scratch = Scratch::with_example("sarakhs");
    let result = scratch.result("site project.toml --set search.iterations=5");
    let well = &result["wells"][0];
    let (x, y) = (number(&well["x"]), number(&well["y"]));
    for raster in ["heads", "drawdown"] {
        assert_eq!(
            scratch.tool("gdalsrsinfo", &format!("-o epsg out/{raster}.tif")).trim(),
            "EPSG:32640"
        );
    }
    let drawdown =
        scratch.tool("gdallocationinfo", &format!("-valonly -geoloc out/drawdown.tif {x} {y}"));
    assert_near(drawdown.trim().parse().unwrap(), number(&well["drawdown_m"]), 1e-9);

    let first_point = |source: &str| {
        let table = scratch.tool(
            "ogr2ogr",
            &format!(
                "-f CSV /vsistdout/ -t_srs EPSG:32640 -lco GEOMETRY=AS_WKT -limit 1 out/{source}"
            ),
        );
        let numbers = table
            .split_once("\n\"")
            .unwrap()
            .1
            .split(['(', ' ', ',', ')'])
            .filter_map(|word| word.parse().ok());
        numbers.take(2).collect::<Vec<f64>>()
    };
    for source in ["wells.gpkg wells", "wells.gpkg pipes", "wells.geojson", "pipes.geojson"] {
        let point = first_point(source);
        assert!((point[0] - x).hypot(point[1] - y) < 0.01, "{source}: {point:?}");
    }
    let on_contour = first_point("wells.gpkg contours");
    let head = scratch.tool(
        "gdallocationinfo",
        &format!("-valonly -geoloc out/heads.tif {} {}", on_contour[0], on_contour[1]),
    );
    let contour =
        &gis::read_features(&scratch.path("out/wells.gpkg"), Some("contours")).unwrap().features[0];
    assert!(
        matches!(contour.values[0], gis::Value::Number(level) if (level - head.trim().parse::<f64>().unwrap()).abs() < 0.5)
    );
}
