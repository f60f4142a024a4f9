//! `numeric` as `rust_decimal::Decimal`. A value that it cannot hold is an error, never rounded.

use rust_decimal::Decimal;

use super::numeric::{self, Groups, NEGATIVE, Numeric, POSITIVE};
use super::traits::{Encoder, FromSql, ToSql, Value};
use crate::error::BoxError;
use crate::sql_types as sql;

impl ToSql<sql::Numeric> for Decimal {
    fn to_sql(&self, out: Encoder<'_, sql::Numeric>) -> Result<(), BoxError> {
        // 96 bits and three digits of padding make at most eight groups.
        let groups_after_point = self.scale().div_ceil(4);
        let padding = 10_u128.pow(groups_after_point * 4 - self.scale());
        let mut rest = self.mantissa().unsigned_abs() * padding;
        let mut groups = [0; 8];
        let mut start = groups.len();
        while rest > 0 {
            start -= 1;
            groups[start] = (rest % 10_000) as u16;
            rest /= 10_000;
        }
        let weight = (groups.len() - start) as i16 - groups_after_point as i16 - 1;
        let sign = if self.mantissa() < 0 { NEGATIVE } else { POSITIVE };
        numeric::write(out, (weight, sign, self.scale() as u16), &groups[start..])
    }
}

impl FromSql<sql::Numeric> for Decimal {
    fn from_sql(value: Value<'_, sql::Numeric>) -> Result<Self, BoxError> {
        match exactly(&Groups::read(&value)?) {
            Some(decimal) => Ok(decimal),
            None => {
                let number = Numeric::from_sql(value)?;
                let advice = "round it in SQL, or read it as `rowproof::types::Numeric`";
                Err(format!("{number:.60} does not fit a `Decimal`: {advice}").into())
            }
        }
    }
}

/// The number with as many of its trailing zeros as fit.
fn exactly(number: &Groups<'_>) -> Option<Decimal> {
    let sign = match number.sign {
        POSITIVE => 1,
        NEGATIVE => -1,
        _ => return None,
    };
    let mut mantissa = 0_i128;
    for group in number.iter() {
        mantissa = mantissa.checked_mul(10_000)?.checked_add(i128::from(group))?;
    }
    let mut scale = 4 * (number.iter().len() as i32 - i32::from(number.weight) - 1);
    let wanted = i32::from(number.scale).min(Decimal::MAX_SCALE as i32);
    let fits = |mantissa: i128| mantissa < 1 << 96;
    while scale > 0 && (scale > wanted || !fits(mantissa)) && mantissa % 10 == 0 {
        (mantissa, scale) = (mantissa / 10, scale - 1);
    }
    while scale < 0 || (scale < wanted && fits(mantissa.saturating_mul(10))) {
        (mantissa, scale) = (mantissa.checked_mul(10)?, scale + 1);
    }
    Decimal::try_from_i128_with_scale(sign * mantissa, scale.cast_unsigned()).ok()
}
