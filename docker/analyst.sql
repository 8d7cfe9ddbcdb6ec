-- The role with which BI tools connect. It can read every table, and change none.
\getenv password ANALYST_PASSWORD
create role analyst login password :'password' in role pg_read_all_data;
