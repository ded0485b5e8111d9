"""Read a board with BrainFlow, and print its streams as JSON, for a Go test to compare with our driver's."""

import argparse
import json
import time

from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams, BrainFlowPresets, LogLevels

PATIENCE_SECONDS = 60
CALLBACK_PORT = 17982


def read(board_id: int, params: BrainFlowInputParams, samples: int) -> dict[str, object]:
    """Give each group of channels, such as eeg or accel, as a list of channels."""
    BoardShim.set_log_level(LogLevels.LEVEL_ERROR)
    board = BoardShim(board_id, params)
    board.prepare_session()
    board.start_stream()
    deadline = time.monotonic() + PATIENCE_SECONDS
    while board.get_board_data_count() < samples:
        if time.monotonic() > deadline:
            raise TimeoutError(f"only {board.get_board_data_count()} of {samples} samples came")
        time.sleep(0.02)

    layout = BoardShim.get_board_descr(board_id)
    data = board.get_board_data(samples)
    streams: dict[str, object] = {
        "names": layout.get("eeg_names", ""),
        "exg": data[sorted(BoardShim.get_exg_channels(board_id))].tolist(),
    }
    if BrainFlowPresets.AUXILIARY_PRESET in BoardShim.get_board_presets(board_id):
        layout = BoardShim.get_board_descr(board_id, BrainFlowPresets.AUXILIARY_PRESET)
        data = board.get_board_data(preset=BrainFlowPresets.AUXILIARY_PRESET)
        streams["battery"] = data[layout["battery_channel"]].tolist()
    for group in ("accel", "gyro", "ppg"):
        streams[group] = data[layout.get(f"{group}_channels", [])].tolist()
    board.release_session()
    return streams


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("board", choices=[board.name for board in BoardIds], metavar="BOARD")
    parser.add_argument("address", help="a serial port or an IPv4 address")
    parser.add_argument("samples", type=int)
    args = parser.parse_args()
    if not args.address:
        parser.error("without an address, BrainFlow would search the network")

    params = BrainFlowInputParams()
    if args.address.startswith("/"):
        params.serial_port = args.address
    else:
        params.ip_address, params.ip_port = args.address, CALLBACK_PORT
    print(json.dumps(read(BoardIds[args.board].value, params, args.samples)))


if __name__ == "__main__":
    main()
