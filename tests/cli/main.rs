//! The real binary, on the examples and on small inputs made here.

#[path = "../support/mod.rs"]
mod support;

mod allocate;
mod allocate_by_hand;
mod bad_input;
mod boundaries;
mod calibration;
mod calibration_input;
mod calibration_record;
mod calibration_verdict;
mod check;
mod dates;
mod doubtful_shapes;
mod flow_reduction;
mod folders;
mod fuzz;
mod gis_input;
mod gis_netcdf;
mod gis_network;
mod gis_rasters;
mod gis_text;
mod gis_vectors;
mod joins;
mod kept_tasks;
mod library;
mod modflow_models;
mod modflow_packages;
mod places;
mod plain;
mod plausibility;
mod pumping_records;
mod references;
mod reports;
mod schedule;
mod schema;
mod sensitivity;
mod series;
mod site;
mod stopping;
mod stored;
mod tables;
mod transient;
mod uncertainty;
mod untidy_tables;
mod wide_ranges;
