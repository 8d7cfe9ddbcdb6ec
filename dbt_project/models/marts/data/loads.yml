models:
  - name: loads
    description: One row a file loaded or period excluded.
    data_tests:
      - grain: {arguments: {columns: [load_id]}}
    columns:
      - name: load_id
        description: Counts up from 1.
      - name: kind
        description: What the file was loaded as.
      - name: file_name
        description: The file, as it was named to Gustline.
      - name: row_count
        description: The rows stored.
      - name: loaded_at
        description: When it was loaded.
      - name: checksum
        description: SHA-256 by which a file loaded twice is recognised.
      - name: withdrawn_at
        description: When it was taken back with `gustline withdraw`. From then on it counts no longer.
      - name: withdrawal_reason
        description: The reason given for that.
