{{ newest_scoring('reliability') }}
