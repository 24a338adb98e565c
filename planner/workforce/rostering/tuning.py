from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Tuning:
    most_units_a_shift: int = 48
    most_arcs_a_day: int = 40_000
    most_arcs: int = 40_000_000
    most_states: int = 25_000_000
    variants: int = 12
    hard_price: float = 10
    columns: int = 48
    sweeps: int = 10
    stiffness: float = 0.05
    multiplier_step: float = 0.5
    beam: int = 8
    bound_beam: int = 64
    dive_noise: float = 0.05
    dive_share: float = 0.1
    sure: float = 0.99
    sure_share: float = 0.2
    corridor_from: int = 30_000_000
    corridor_shifts: int = 3
    first_tries: int = 16
    moves: tuple[int, ...] = (8, 3, 3, 0, 4, 2, 0)
    moves_with_starts: tuple[int, ...] = (3, 1, 3, 7, 3, 1, 2)
    hard_weight: float = 1.0
    first_weight: float = 4.0
    weight_period: int = 20
    weight_growth: float = 0.1
    temperatures: int = 20
    changes_for_one_short: int = 4
    shifts_for_one_change: int = 10
    threads: int = 2
    fewest_root_rounds: int = 150
    work_a_second: float = 1.2e8
    round_work: int = 20_000
    root_time: float = 0.4
    root_checks: int = 15
    root_rounds: int = 15
    root_tolerance: float = 1e-3
    dive_steps: int = 100
    root_dive_rounds: int = 4
    dive_rounds: int = 2
    long_moves_a_cell: int = 10_000
    long_moves_a_second: float = 1.5e6
    hottest: float = 0.1
    coldest: float = 0.002
    epoch_work_a_cell: int = 40_000
    most_cells: int = 4000
    cutoff_margin: float = 0.01
    neighbourhood_rounds: int = 20
    settled: float = 0.02
    least_neighbourhood: float = 0.15
    shortest_window: int = 4
    longest_window: int = 28
    moves_a_cell: int = 500
    stall_epochs: int = 30
    day_gap: float = 1e-4
    day_nodes: int = 20
    day_lp_rounds: int = 4
    day_rounds: int = 8
    bound_rounds: int = 60
    bound_tolerance: float = 5e-4
    hull_rounds: int = 8
    good_gap: float = 0.005
    stall_sweeps: int = 3
    most_pairs: int = 30_000_000
    tie_moves_a_cell: int = 1000
    finishing_time: float = 0.04
    large_bound_time: float = 0.1
    hopeless_epochs: int = 2
    bound_time: float = 0.6
    least_gain: float = 2e-4
    loosening_weight: float = 0.2
    contracts_tried: int = 3

    def for_trials(self) -> "Tuning":
        return replace(self, threads=1, root_checks=2, root_dive_rounds=1, dive_steps=30)


EFFORTS = {"normal": Tuning()}
