-- A column of each mapped type that both PostgreSQL and the engine have.

CREATE EXTENSION citext;

CREATE TYPE size AS ENUM ('small', 'extra large');
CREATE TYPE parcel AS (size size, grams int);
CREATE DOMAIN positive AS int CHECK (VALUE > 0);

CREATE TABLE samples (
    id int PRIMARY KEY,
    a_bool bool, a_int2 int2, a_int4 int4, a_int8 int8, a_oid oid, a_char "char",
    a_float4 float4, a_float8 float8, a_numeric numeric(12, 3),
    a_text text, a_varchar varchar(9), a_bpchar char(3), a_name name, a_citext citext,
    a_bytea bytea, a_uuid uuid, a_json json, a_jsonb jsonb, a_jsonpath jsonpath,
    a_date date, a_time time, a_timetz timetz, a_timestamp timestamp, a_timestamptz timestamptz,
    a_interval interval, a_inet inet, a_cidr cidr, a_bit bit(2), a_varbit varbit,
    a_array text[], a_range int4range, a_enum size, a_composite parcel, a_domain positive
);

-- On their own, because sqlx cannot read them.
CREATE TABLE multiranges (a_multirange int8multirange NOT NULL);
