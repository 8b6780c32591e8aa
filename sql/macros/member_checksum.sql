-- The checksum of one member of a weather model's run.
CREATE OR REPLACE MACRO member_checksum(run, precip_mm, pet_mm, temp_c) AS
    checksum(place_of(run, 0), weighted_days(precip_mm))
    + checksum(place_of(run, 1), weighted_days(pet_mm))
    + checksum(place_of(run, 2), weighted_days(temp_c));
