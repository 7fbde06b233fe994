//! No file may reach the network. Each address here is that of a server which the test starts.

use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};

use crate::gis_input::{assert_warns, model};
use crate::support::*;

/// It hangs up on each caller, so that a request fails a test at once.
struct Server {
    address: String,
    callers: Receiver<std::net::SocketAddr>,
}

impl Server {
    fn start() -> Self {
        let (listener, (sender, callers)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
        let address = format!("http://{}", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            while listener.accept().is_ok_and(|(_, caller)| sender.send(caller).is_ok()) {}
        });
        Self { address, callers }
    }

    #[track_caller]
    fn assert_unused(&self) {
        let own = TcpStream::connect(self.address.trim_start_matches("http://")).unwrap();
        assert_eq!(self.callers.recv().unwrap(), own.local_addr().unwrap());
    }
}

#[test]
fn no_input_names_an_address() {
    let (scratch, server) = (small_project(), Server::start());
    let address = &server.address;
    scratch.write("virtual.tif", format!(
        r#"<VRTDataset rasterXSize="4" rasterYSize="3"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>
        <SourceFilename>/vsicurl/{address}/a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"#
    ));
    scratch.refuses(
        "check project.toml --set aquifer.bottom.file=virtual.tif",
        2,
        &["none of the formats"],
    );
    scratch.refuses(
        &format!("check project.toml --set aquifer.bottom.file=/vsicurl/{address}/a.tif"),
        2,
        &["not a local file"],
    );
    scratch.refuses(
        &format!("check project.toml --set aquifer.wells={address}/a.geojson"),
        2,
        &["not a local file"],
    );
    scratch.refuses(
        &format!("check project.toml --set aquifer.crs={address}/crs"),
        2,
        &["not a coordinate system"],
    );
    scratch.write("linked.geojson", format!(
        r#"{{"type":"FeatureCollection","crs":{{"type":"link","properties":{{"href":"{address}/crs","type":"proj4"}}}},"features":[
        {{"type":"Feature","properties":{{"rate_m3d":1}},"geometry":{{"type":"Point","coordinates":[500250,4000150]}}}}]}}"#
    ));
    scratch.succeed("check project.toml --set aquifer.wells=linked.geojson");
    server.assert_unused();
}

#[test]
fn no_side_file_reaches_the_network() {
    let (scratch, server) = (small_project(), Server::start());
    let (address, clean) = (&server.address, scratch.heads("project.toml"));
    scratch.tool("gdal_translate", "-q -of netCDF bottom.tif bottom.nc");
    let sources = [format!("/vsicurl/{address}/a.tif"), format!("NETCDF:\"{address}/a.nc\":mask")];
    let as_mask = r#"<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>"#;
    let virtual_file = |source| {
        format!(
            r#"<VRTDataset rasterXSize="4" rasterYSize="3">{as_mask}<VRTRasterBand dataType="Byte" band="1">
            <SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"#
        )
    };
    let service =
        format!("<GDAL_WMTS><GetCapabilitiesUrl>{address}/a</GetCapabilitiesUrl></GDAL_WMTS>");
    for text in sources.iter().map(virtual_file).chain([service]) {
        scratch.write("bottom.tif.msk", &text);
        scratch.write("bottom.tif.ovr", &text);
        assert_same_heads(&scratch.heads("project.toml"), &clean, 0.0);
        assert_warns(&scratch, &[], "bottom.tif.msk was not used");
    }
    for source in &sources {
        scratch.write("bottom.nc.aux.xml", format!(
            r#"<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{source}</MDI></Metadata></PAMDataset>"#
        ));
        let heads = scratch.heads("project.toml --set aquifer.bottom.file=bottom.nc");
        assert_same_heads(&heads, &clean, 0.0);
    }
    server.assert_unused();
}

#[test]
fn no_link_in_a_vector_file_is_followed() {
    let (scratch, server) = (small_project(), Server::start());
    let address = &server.address;
    scratch.write("wells.gml", format!(
        r#"<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:gml="http://www.opengis.net/gml"
        xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:a="urn:a" xsi:schemaLocation="urn:a
        {address}/wfs?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a:well">
        <gml:featureMember><a:well><a:rate_m3d>1</a:rate_m3d><a:place><gml:Point>
        <gml:coordinates>500250,4000150</gml:coordinates></gml:Point></a:place></a:well></gml:featureMember>
        </wfs:FeatureCollection>"#
    ));
    assert_eq!(model(&scratch, &["aquifer.wells=wells.gml"]).stresses.wells[0].cell, 6);
    scratch.write("view.tab", format!(
        "!Table\n!Version 100\nOpen Table \"/vsicurl/{address}/a\" Hide\nOpen Table \"b\" Hide\n\
         Create View view As\nSelect rate From a, b Where a.id = b.id\n"
    ));
    scratch.refuses("check project.toml --set aquifer.wells=view.tab", 2, &["view.tab"]);
    server.assert_unused();
}
