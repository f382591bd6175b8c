//! The conversion model, which derives a lambda train's brakes from its brake percentage.

use super::arithmetic::{ceiling, fit, floor, product};
use super::build_up::ByTarget;
use super::error::require;
use super::list::List;
use super::{
    Acceleration, BrakeModel, BrakePosition, BrakeTimes, Distance, Error, Factor, Speed, Time,
    TrainData,
};

/// The bands above `V_lim` (A.3.7): where each starts, and its cubic in λ, in 10⁻¹¹ m/s².
const CUBICS: [(Speed, [i64; 4]); 5] = [
    (Speed(0), [-63_000, 6_100_000, 472_000_000, 6_630_000_000]),
    (Speed(100_000_000), [27_300, -454_000, 514_000_000, 13_000_000_000]),
    (Speed(120_000_000), [5_580, -676_000, 581_000_000, 4_790_000_000]),
    (Speed(150_000_000), [3_000, -385_000, 552_000_000, 4_800_000_000]),
    (Speed(180_000_000), [323, 166_000, 506_000_000, 5_590_000_000]),
];
/// The line in λ that holds up to `V_lim`.
const LINE: [i64; 4] = [0, 0, 750_000_000, 7_600_000_000];

const SHORT_TRAIN: Distance = Distance(400_000);
const LONG_TRAIN: Distance = Distance(900_000);

/// Whether the conversion model is to be used, rather than stored models (3.13.3.2.1).
pub fn conversion_applies(train: &TrainData) -> Result<bool, Error> {
    train.require_given()?;
    let passenger = train.brake_position == BrakePosition::PassengerP;
    Ok(matches!(train.brake_percentage, Some(30..=250))
        && train.max_speed <= Speed(200_000_000)
        && train.length <= if passenger { LONG_TRAIN } else { Distance(1_500_000) })
}

/// `A_brake_emergency` of a lambda train (A.3.7).
pub fn converted_emergency_brake(train: &TrainData) -> Result<BrakeModel, Error> {
    model(percentage(train)?)
}

/// `A_brake_service` of a lambda train, for which λ counts up to 135 (A.3.7.1).
pub fn converted_service_brake(train: &TrainData) -> Result<BrakeModel, Error> {
    model(percentage(train)?.min(135))
}

/// `T_brake_emergency` and `T_brake_service` of a lambda train (A.3.8, A.3.9).
pub fn converted_brake_times(train: &TrainData) -> Result<BrakeTimes, Error> {
    use BrakePosition::{FreightG, FreightP, PassengerP};

    percentage(train)?;
    let (position, length) = (train.brake_position, train.length);
    let (long, padded) = (length > LONG_TRAIN, length.max(SHORT_TRAIN));
    let emergency = match position {
        _ if long => basic_time(length, [-40, 160, 3]),
        PassengerP | FreightP => basic_time(padded, [230, 0, 17]),
        FreightG => basic_time(length, [1200, 0, 5]),
    }?;
    let service = match position {
        _ if long => basic_time(length, [1050, 32, 18]),
        PassengerP => basic_time(length, [300, 150, 10]),
        FreightP => basic_time(length, [300, 277, 0]),
        FreightG => basic_time(padded, [300, 277, 0]),
    }?;
    let kto = Factor(if position == FreightG { 116_000_000 } else { 120_000_000 });
    Ok(BrakeTimes(Some(ByTarget {
        stop: (emergency, service),
        slow: (emergency.times(kto)?, service.times(kto)?),
    })))
}

fn percentage(train: &TrainData) -> Result<u16, Error> {
    require(conversion_applies(train)?, Error::OutOfRange)?;
    train.brake_percentage.ok_or(Error::Missing)
}

fn model(lambda: u16) -> Result<BrakeModel, Error> {
    let limit = Speed(*V_LIM.get(usize::from(lambda).wrapping_sub(30)).ok_or(Error::OutOfRange)?);
    let bounds = CUBICS.iter().map(|band| band.0).chain([limit]);
    let value = |speed| {
        let band = CUBICS.iter().rfind(|band| band.0 <= speed && limit <= speed);
        let terms = band.map_or(LINE, |band| band.1);
        let horner = |sum: i64, term| sum.saturating_mul(lambda.into()).saturating_add(term);
        fit(Acceleration::from_ticks, floor(terms.into_iter().fold(0, horner), 1_000)?)
    };
    List::tabulate(Speed::ZERO, bounds, value).map(BrakeModel)
}

/// a + b·(L/100 m) + c·(L/100 m)², from coefficients in hundredths of a second; rounded up.
fn basic_time(length: Distance, [a, b, c]: [i32; 3]) -> Result<Time, Error> {
    let picoseconds = product(length.0, length.0)
        .saturating_mul(c.into())
        .saturating_add(product(b, length.0).saturating_mul(100_000))
        .saturating_add(i64::from(a).saturating_mul(10_000_000_000));
    fit(Time::from_ticks, ceiling(picoseconds, 1_000_000)?)
}

/// `V_lim` = 16.85·λ^0.428 km/h for λ from 30 to 250, in ticks. Rounded down, since the brake is
/// weaker above it.
#[rustfmt::skip]
const V_LIM: [i32; 221] = [
    72_245_001, 73_266_038, 74_268_404, 75_253_009, 76_220_691, 77_172_226, 78_108_334,
    79_029_683, 79_936_896, 80_830_554, 81_711_198, 82_579_337, 83_435_447, 84_279_976,
    85_113_343, 85_935_945, 86_748_157, 87_550_330, 88_342_798, 89_125_879, 89_899_870,
    90_665_057, 91_421_709, 92_170_082, 92_910_422, 93_642_960, 94_367_919, 95_085_510,
    95_795_936, 96_499_389, 97_196_055, 97_886_111, 98_569_725, 99_247_062, 99_918_276,
    100_583_518, 101_242_931, 101_896_653, 102_544_818, 103_187_553, 103_824_982, 104_457_223,
    105_084_391, 105_706_596, 106_323_944, 106_936_539, 107_544_479, 108_147_861, 108_746_777,
    109_341_316, 109_931_567, 110_517_612, 111_099_533, 111_677_408, 112_251_315, 112_821_327,
    113_387_516, 113_949_951, 114_508_701, 115_063_830, 115_615_403, 116_163_481, 116_708_125,
    117_249_394, 117_787_343, 118_322_028, 118_853_504, 119_381_823, 119_907_035, 120_429_190,
    120_948_338, 121_464_524, 121_977_795, 122_488_195, 122_995_769, 123_500_559, 124_002_606,
    124_501_952, 124_998_635, 125_492_695, 125_984_168, 126_473_093, 126_959_504, 127_443_438,
    127_924_928, 128_404_008, 128_880_711, 129_355_069, 129_827_114, 130_296_876, 130_764_385,
    131_229_672, 131_692_763, 132_153_689, 132_612_476, 133_069_152, 133_523_743, 133_976_274,
    134_426_772, 134_875_261, 135_321_766, 135_766_311, 136_208_919, 136_649_613, 137_088_416,
    137_525_349, 137_960_435, 138_393_696, 138_825_150, 139_254_821, 139_682_726, 140_108_887,
    140_533_323, 140_956_052, 141_377_094, 141_796_467, 142_214_188, 142_630_276, 143_044_748,
    143_457_622, 143_868_913, 144_278_639, 144_686_816, 145_093_460, 145_498_586, 145_902_210,
    146_304_348, 146_705_013, 147_104_222, 147_501_988, 147_898_325, 148_293_248, 148_686_771,
    149_078_906, 149_469_668, 149_859_070, 150_247_123, 150_633_842, 151_019_239, 151_403_325,
    151_786_114, 152_167_617, 152_547_846, 152_926_812, 153_304_528, 153_681_004, 154_056_251,
    154_430_281, 154_803_104, 155_174_731, 155_545_172, 155_914_438, 156_282_539, 156_649_485,
    157_015_285, 157_379_950, 157_743_490, 158_105_913, 158_467_229, 158_827_447, 159_186_577,
    159_544_628, 159_901_607, 160_257_525, 160_612_390, 160_966_210, 161_318_993, 161_670_748,
    162_021_484, 162_371_208, 162_719_927, 163_067_651, 163_414_387, 163_760_143, 164_104_925,
    164_448_742, 164_791_601, 165_133_510, 165_474_475, 165_814_503, 166_153_603, 166_491_779,
    166_829_041, 167_165_393, 167_500_844, 167_835_399, 168_169_065, 168_501_849, 168_833_756,
    169_164_794, 169_494_969, 169_824_286, 170_152_752, 170_480_372, 170_807_154, 171_133_102,
    171_458_222, 171_782_521, 172_106_003, 172_428_675, 172_750_542, 173_071_609, 173_391_882,
    173_711_367, 174_030_068, 174_347_992, 174_665_142, 174_981_525, 175_297_144, 175_612_007,
    175_926_116, 176_239_478, 176_552_097, 176_863_978, 177_175_126, 177_485_545, 177_795_240,
    178_104_216, 178_412_477, 178_720_028, 179_026_874,
];
