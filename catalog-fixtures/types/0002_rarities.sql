-- A column of each mapped type that the engine lacks.

CREATE EXTENSION hstore;
CREATE EXTENSION ltree;

CREATE TABLE rarities (
    a_money money, a_macaddr macaddr, a_macaddr8 macaddr8, a_point point,
    a_xid xid, a_xid8 xid8, a_pg_lsn pg_lsn, a_hstore hstore, a_ltree ltree, a_lquery lquery
);

-- On its own, because PostgreSQL can be built without it.
CREATE TABLE documents (a_xml xml NOT NULL);
