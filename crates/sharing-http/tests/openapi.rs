//! The committed OpenAPI file is the one that the code makes.
#![allow(clippy::unwrap_used)]

use std::{env, fs};

use serde_json::Value;

#[test]
fn the_committed_file_is_true() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/openapi.json");
    if env::var_os("UPDATE_OPENAPI").is_some() {
        fs::write(path, sharing_http::openapi_json()).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == sharing_http::openapi_json(),
        "run `just openapi`"
    );
}

#[test]
fn every_reference_resolves_and_every_error_code_has_an_example() {
    let text = sharing_http::openapi_json();
    let document: Value = serde_json::from_str(text).unwrap();
    for reference in text.split(r##""$ref": "#"##).skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer}");
    }
    for (codes, response) in document["components"]["responses"].as_object().unwrap() {
        for code in codes.split("-or-") {
            assert_eq!(
                response["content"]["application/problem+json"]["examples"][code]["value"]["code"],
                code
            );
        }
    }
}
