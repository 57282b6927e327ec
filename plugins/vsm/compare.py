"""Prints the README's table: what each control can do for RoCoF on grid118, with the same devices."""

import fsdstudio

LIMITS_HZ_PER_S = {0.5: 0.48, 0.25: 0.75, 0.1: 0.95}


def variant(study: fsdstudio.Study, control: str, window_s: float) -> fsdstudio.Study:
    devices = tuple(device.model_copy(update={"control": control}) for device in study.devices)
    limits = {"rocof_window_s": window_s, "rocof_max_hz_per_s": LIMITS_HZ_PER_S[window_s]}
    return study.model_copy(update={"devices": devices, "limits": study.limits.model_copy(update=limits)})


def main() -> None:
    grid118 = fsdstudio.load("grid118")
    everything = {device.name: device.setting_max for device in grid118.devices}
    for window_s, limit in LIMITS_HZ_PER_S.items():
        studies = [variant(grid118, control, window_s) for control in ("virtual_inertia", "vsm")]
        runs = [fsdstudio.assess(studies[0]), *(fsdstudio.assess(study, everything) for study in studies)]
        costs = (f"{one.cost:,.0f}" if one.status == "secure" else one.status for one in map(fsdstudio.solve, studies))
        print(
            "|", " | ".join([f"{window_s} s", *(f"{run.rocof_hz_per_s:.3f}" for run in runs), str(limit), *costs]), "|"
        )


if __name__ == "__main__":
    main()
