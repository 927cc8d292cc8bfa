use crt_preamp::an5394::Cutoff;
use crt_preamp::typical::*;
use crt_preamp::{u4, u7};

/// Each point must convert both ways, the outputs must rise, and the ends must be ends.
macro_rules! check {
    ($($curve:path, $code:expr, $unit:ident: $points:expr;)+) => {$({
        let points = $points;
        for (code, output) in points {
            assert_eq!($curve.output($code(code)), Some($unit(output)));
            assert_eq!($curve.code($unit(output)), Ok($code(code)));
        }
        let ((first, min), (last, max)) = (points[0], points[points.len() - 1]);
        let outputs: Vec<_> = (first..=last).map(|code| $curve.output($code(code)).unwrap()).collect();
        assert!(outputs.is_sorted());
        assert!(outputs.iter().all(|&output| $curve.output($curve.code(output).unwrap()) == Some(output)));
        assert!([i32::MIN, min - 1, max + 1, i32::MAX].iter().all(|&output| $curve.code($unit(output)).is_err()));
    })+};
}

#[test]
fn every_curve_meets_its_datasheet() {
    let byte = |code: u8| code;
    let cutoff = |level| Cutoff::new(level).unwrap();
    check! {
        m61311::CONTRAST, byte, Millivolts: [(16, 550), (128, 2800), (200, 4000), (255, 5250)];
        m61311::SUB_CONTRAST, byte, Millivolts: [(16, 500), (128, 2800), (200, 4000), (255, 5250)];
        m61311::OSD_LEVEL, u7::new, Millivolts: [(0, -100), (64, 1800), (127, 4000)];
        m61311::RETRACE_BLANKING, u4::new, Millivolts: [(0, 600), (8, 1300), (15, 1900)];
        m61311::DAC, byte, Millivolts: [(0, 0), (255, 5200)];
        m52743b::CONTRAST, byte, Millivolts: [(20, 400), (100, 2210), (200, 4420), (255, 5370)];
        m52743b::SUB_CONTRAST, byte, Millivolts: [(20, 1700), (100, 2990), (200, 4570), (255, 5370)];
        m52743b::OSD_LEVEL, u4::new, Millivolts: [(0, 100), (8, 3300), (15, 5400)];
        m52743b::RETRACE_BLANKING, u4::new, Millivolts: [(0, 400), (6, 1000), (15, 2000)];
        m52743b::DAC, byte, Millivolts: [(0, 500), (255, 5000)];
        s1d2506::CONTRAST, byte, Millivolts: [(0, 0), (128, 2120), (255, 4200)];
        s1d2506::BRIGHTNESS, byte, Millivolts: [(0, 0), (64, 1000), (255, 4000)];
        s1d2506::SUB_CONTRAST, byte, Millivolts: [(0, 1330), (128, 2650), (255, 4200)];
        s1d2506::CUTOFF_BRIGHTNESS, byte, Microamps: [(0, 0), (128, 75), (255, 150)];
        s1d2506::CUTOFF_INTERNAL, byte, Millivolts: [(0, -500), (128, 0), (255, 500)];
        s1d2506::CUTOFF_EXTERNAL, byte, Microamps: [(0, 0), (128, 250), (255, 500)];
        an5394::BRIGHTNESS, byte, Millivolts: [(0, 1900), (128, 3000), (255, 4100)];
        an5394::CUTOFF, cutoff, Millivolts: [(0, 0), (465, 1000), (930, 2000)];
    }
}

#[test]
fn between_points_the_nearest_is_taken() {
    // 20.39 mV a step.
    assert_eq!(m61311::DAC.output(2), Some(Millivolts(41)));
    assert_eq!(
        (m61311::DAC.code(Millivolts(10)), m61311::DAC.code(Millivolts(11))),
        (Ok(0), Ok(1))
    );
}

#[test]
fn beyond_the_datasheet_there_is_no_figure() {
    assert_eq!(m61311::CONTRAST.output(15), None);
    let error = s1d2506::CUTOFF_EXTERNAL.code(Microamps(501)).unwrap_err();
    assert_eq!(error.to_string(), "out of reach: the output goes from 0 µA to 500 µA");
}
