#![cfg(feature = "serde")]

mod common;

use common::*;
use crt_preamp::{Limits, RegisterMap, an5394, m52743b, m61311, s1d2506};
use serde::Serialize;
use serde::de::DeserializeOwned;

for_each_chip!(every_format_gives_back_what_it_was_given);

fn round_trips<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(value: T) {
    assert_eq!(
        postcard::from_bytes::<T>(postcard::to_slice(&value, &mut [0; 1500]).unwrap()).unwrap(),
        value
    );
    assert_eq!(serde_json::from_str::<T>(&serde_json::to_string(&value).unwrap()).unwrap(), value);
    assert_eq!(toml::from_str::<T>(&toml::to_string(&value).unwrap()).unwrap(), value);
}

fn every_format_gives_back_what_it_was_given<S: RegisterMap + Serialize + DeserializeOwned>() {
    for_all((edits::<S>(20), 0..30_u16), |(edits, min)| {
        let (mut settings, mut limits) = (S::DEFAULT, Limits::<S>::default());
        edit(&mut settings, &edits);
        limits.set("contrast", min..=40).unwrap();
        round_trips(settings);
        round_trips(limits);
    });
}

const PROFILE: &str = r#"chip = "s1d2506"
contrast = 200
brightness = 64
sub_contrast_r = 128
sub_contrast_g = 128
sub_contrast_b = 128
osd_contrast = 128
cutoff_brightness = 128
cutoff_r = 128
cutoff_g = 128
cutoff_b = 128
half_tone = true
raster2 = "black"
raster1 = "cyan"
cutoff_offset = ["ua_80", "ua_320"]
cutoff_mode = "internal"
blanking_polarity = "negative"
soft_blanking = false
"#;

#[test]
fn it_is_laid_out_as_a_profile() {
    let text = format!("{PROFILE}limit.brightness = [0, 200]");
    let settings: s1d2506::Settings = toml::from_str(&text).unwrap();
    assert_eq!(settings.as_bytes(), [200, 64, 128, 128, 128, 128, 128, 128, 128, 128, 0x43, 0x28]);
    assert_eq!(toml::to_string(&settings).unwrap(), PROFILE);

    let limits: Limits<s1d2506::Settings> = toml::from_str(&text).unwrap();
    assert_eq!(
        serde_json::to_string(&limits).unwrap(),
        r#"{"chip":"s1d2506","limit":{"brightness":[0,200]}}"#
    );
    assert_eq!(
        postcard::to_slice(&limits, &mut [0; 50]).unwrap(),
        b"\x02\x04chip\x07s1d2506\x05limit\x01\x0abrightness\x00\xc8\x01"
    );
}

#[test]
fn another_chips_data_is_refused() {
    let mut buffer = [0; 300];
    let bytes = postcard::to_slice(&m61311::Settings::DEFAULT, &mut buffer).unwrap();
    postcard::from_bytes::<m52743b::Settings>(bytes).unwrap_err();
    postcard::from_bytes::<Limits<m61311::Settings>>(bytes).unwrap_err();

    let json = r#"{"chip": "m61311", "limit": {"contrast": [0, 99]}}"#;
    let error = serde_json::from_str::<Limits<an5394::Settings>>(json).unwrap_err().to_string();
    assert!(
        error.starts_with(r#"invalid value: string "m61311", expected the chip an5394"#),
        "{error}"
    );
}

#[test]
fn each_fault_is_named() {
    let faults = [
        ("chip = \"s1d2506\"", "", "missing field `chip`"),
        ("half_tone = true", "", "missing field `half_tone`"),
        ("half_tone = true", "half_tone = true\nHALF_TONE = false", "duplicate field `half_tone`"),
        ("contrast = 200", "contrast = 256", "out of range: contrast takes 0 to 255"),
        ("contrast = 200", "contrst = 200", "\"contrst\", expected a field of the s1d2506"),
        ("\"cyan\"", "\"pink\"", "\"pink\", expected a choice of raster1"),
        ("[\"ua_80\", \"ua_320\"]", "5", "expected a list for cutoff_offset"),
    ];
    for (right, wrong, message) in faults {
        let error =
            toml::from_str::<s1d2506::Settings>(&PROFILE.replace(right, wrong)).unwrap_err();
        assert!(error.message().contains(message), "{error}");
    }
    let faults = [
        ("[]", "a profile for the m61311"),
        (r#"{"limit": 3}"#, "a minimum and a maximum"),
        (r#"{"limit": {"contrast": [9, 8]}}"#, "empty limit: contrast"),
    ];
    for (json, message) in faults {
        let error = serde_json::from_str::<Limits<m61311::Settings>>(json).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn settings_pass_over_a_profiles_limits_unread() {
    let read = |text: &str| toml::from_str::<s1d2506::Settings>(text).unwrap();
    assert_eq!(read(&format!("{PROFILE}limit.brightness = [9, 8]")), read(PROFILE));
}

#[test]
fn a_field_may_be_named_limit() {
    crt_preamp::register_map! {
        struct Settings { 0x00 [7:0] limit: u8 = 7 }
        impl RegisterMap {
            const NAME: &str = "odd";
            const ADDRESS: u8 = 0x21;
            const MAX_SCL_HZ: u32 = 100_000;
        }
    }
    let mut limits = Limits::<Settings>::default();
    limits.set("limit", 1..=9).unwrap();
    round_trips(limits);
    round_trips(Settings::DEFAULT.with_limit(8));
}
