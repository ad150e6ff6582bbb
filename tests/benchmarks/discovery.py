"""Both stair finders on the same real recordings, each with a network that never saw its person.

Run: python -m tests.benchmarks.discovery [--seeds 5] [--methods auto published] [--daily-life] [--together]
"""

import argparse
import time
from collections import defaultdict

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from stridemap.core.activity import STAIRS, Activity
from stridemap.core.signal import RATE_HZ
from stridemap.core.spans import span_at
from stridemap.discovery.options import MapOptions, Method
from stridemap.discovery.survey import TooLittleWalking, walking_starts
from stridemap.evaluation.corpus import corpus_files
from stridemap.features.windows import WINDOW_S
from stridemap.importers.recordings import read_recording
from stridemap.recognition.detection import detect
from stridemap.signals.prepare import prepare
from stridemap.workflows.analysis import Analysis, FileFacts
from stridemap.workflows.discover.mapping import draw_map
from tests.benchmarks.days import joined
from tests.benchmarks.held_out import data_folder, held_out_model

DAILY_LIFE = "Daily life"
GROUPS = {
    "hugadb": "HuGaDB, a person's files joined",
    "harth": DAILY_LIFE,
    "har70": DAILY_LIFE,
    "sens": DAILY_LIFE,
    "dsads": "DSADS and Luo",
    "luo": "DSADS and Luo",
    "parkinson": "Parkinson's and stroke",
    "stroke": "Parkinson's and stroke",
}
ALONE = "HuGaDB, each file alone"
ENOUGH_STAIRS_S = 20
PAPERS_WINDOWS = 2300  # of one person, in Jamieson et al. 2023
UNSCORED = ("", Activity.SHUFFLING, Activity.SITTING_DOWN, Activity.STANDING_UP)


def analysed(recording, model):
    prepared = prepare(recording)
    return Analysis(
        FileFacts.of(recording),
        recording.labels,
        prepared,
        detect(prepared, model),
        model.name,
        model.classes,
    )


def recordings():
    """Group, name, fold and recording."""
    trials = defaultdict(list)
    for file in corpus_files(data_folder(), *GROUPS):
        recording = read_recording(file.path)
        if file.study == "hugadb":
            trials[file.person, file.fold].append(recording)
        yield ALONE if file.study == "hugadb" else GROUPS[file.study], file.path.name, file.fold, recording
    for (person, fold), parts in trials.items():
        yield GROUPS["hugadb"], person, fold, joined(parts, gap_s=10)


def mapped(daily_life, together):
    """Group, name, network and analyses for each map. People who share one also share a fold."""
    waiting = defaultdict(list)
    for group, name, fold, recording in recordings():
        if (daily_life or together) and group != DAILY_LIFE:
            continue
        model = held_out_model(fold)
        waiting[fold].append(analysed(recording, model))
        windows = sum(len(walking_starts(each.prepared.signal, each.detected)) for each in waiting[fold])
        if not together or windows >= PAPERS_WINDOWS:
            analyses = waiting.pop(fold)
            yield group, f"{name} ({len(analyses)}; {windows})", model.network, analyses


def clusters_of(analyses, options, network):
    """`auto` has its clusters before the map is laid out, which is most of the time saved here."""
    drawn = next(stage for stage in draw_map(analyses, options, network=network) if stage.can_cluster)
    return drawn.survey, drawn.clusters()


def scores(analyses, survey, clusters):
    """Sample by sample. Stairs that never reached the map count as missed; finding none is a purity of 0."""
    labels, windows = [], []
    for number, analysis in enumerate(analyses):
        times_s = (np.arange(len(analysis.prepared.signal)) + 0.5) / RATE_HZ
        label, own = analysis.file_labels.activity_at(times_s), np.flatnonzero(survey.visit == number)
        scored, start_s = ~np.isin(label, UNSCORED), survey.start_s[own]
        labels.append(label[scored])
        windows.append(np.append(own, -1)[span_at(start_s, start_s + WINDOW_S, times_s[scored])])
    label, window = np.concatenate(labels), np.concatenate(windows)
    true, found = np.isin(label, STAIRS), np.append(clusters.stairs, False)[window]
    hits = (true & found).sum()
    directed = found & np.isin(label, (Activity.STAIRS_UP, Activity.STAIRS_DOWN))
    right_way = clusters.activity[window[directed]] == label[directed]
    return (
        hits / max(found.sum(), 1),
        normalized_mutual_info_score(true[window >= 0], found[window >= 0]),
        2 * hits / (true.sum() + found.sum()),
        right_way.mean() if directed.any() and Activity.STAIRS not in clusters.activities else np.nan,
    )


def measure(methods, seeds, maps):
    """For each method and group, one row per recording and one column per seed."""
    with_stairs, without, unmapped = defaultdict(list), defaultdict(list), defaultdict(int)
    for group, name, network, analyses in maps:
        labels = [analysis.file_labels for analysis in analyses]
        stairs_s = sum(each.duration_s[np.isin(each.activity, STAIRS)].sum() for each in labels)
        for method in [method for method in methods if method == Method.AUTO or group != ALONE]:
            try:
                runs = [clusters_of(analyses, MapOptions(method, seed=seed), network) for seed in seeds]
            except TooLittleWalking:
                unmapped[method, group] += 1
                continue
            if not stairs_s:
                results = [not clusters.stair_clusters for _, clusters in runs]
                without[method, group].append(results)
            else:
                results = [scores(analyses, *run) for run in runs]
                row = group if stairs_s >= ENOUGH_STAIRS_S or group == ALONE else "Under 20 s of stairs"
                with_stairs[method, row].append(results)
                if row == group != ALONE:
                    with_stairs[method, "All people with 20 s of stairs"].append(results)
            if group != ALONE:
                print(f"{method:<10}{name:<28}{stairs_s:5.0f} s of stairs", np.mean(results, axis=0).round(2))
    return with_stairs, without, unmapped


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--methods", type=Method, nargs="+", default=list(Method))
    parser.add_argument("--daily-life", action="store_true", help="only the longest recordings")
    parser.add_argument("--together", action="store_true", help="those, several to a map of the paper's size")
    arguments = parser.parse_args()
    with_stairs, without, unmapped = measure(
        arguments.methods, range(1, arguments.seeds + 1), mapped(arguments.daily_life, arguments.together)
    )

    print("\nMean over recordings ± its standard deviation over seeds: purity, NMI, F1, right direction")
    for (method, group), results in sorted(with_stairs.items()):
        per_seed = np.ma.masked_invalid(results).mean(axis=0).filled(np.nan)
        cells = (f"{mean:.2f} ± {sd:.2f}" for mean, sd in zip(per_seed.mean(0), per_seed.std(0), strict=True))
        print(f"{method:<10}{group:<34}{len(results):4}  ", "   ".join(cells))
    print("\nRecordings without stairs in which none were found, for each seed")
    for (method, group), results in sorted(without.items()):
        print(f"{method:<10}{group:<34}{np.sum(results, axis=0)} of {len(results)}")
    print("\nToo little walking for a map")
    for (method, group), count in sorted(unmapped.items()):
        print(f"{method:<10}{group:<34}{count}")
    print(f"\n{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
