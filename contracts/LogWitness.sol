// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {WriterOwned} from "./WriterOwned.sol";

/// The newest anchored head of the issuer's log. It moves only to a tree that extends the stored one,
/// so neither the writer nor the owner can anchor a rewritten past.
contract LogWitness is WriterOwned {
    bytes32 private storedRoot = sha256("");
    uint64 private storedSize;
    /// The block time of the last advance, or 0 before the first.
    uint64 public advancedAt;

    event Advanced(uint64 size, bytes32 root);

    error SizeDidNotGrow();
    error NotConsistent();

    constructor(address firstWriter) WriterOwned(firstWriter) {}

    function latest() external view returns (uint64 size, bytes32 root) {
        return (storedSize, storedRoot);
    }

    /// `proof` is the RFC 6962 consistency proof from the stored size to `size`; empty for the first advance.
    function advance(uint64 size, bytes32 root, bytes32[] calldata proof) external onlyWriter {
        if (size <= storedSize) revert SizeDidNotGrow();
        if (!_extendsStoredTree(size, root, proof)) revert NotConsistent();
        storedSize = size;
        storedRoot = root;
        advancedAt = uint64(block.timestamp);
        emit Advanced(size, root);
    }

    /// https://www.rfc-editor.org/rfc/rfc9162#section-2.1.4.2
    function _extendsStoredTree(uint64 size, bytes32 root, bytes32[] calldata proof) private view returns (bool) {
        if (storedSize == 0) return proof.length == 0;
        if (proof.length == 0) return false;

        uint256 oldEdge = storedSize - 1;
        uint256 newEdge = size - 1;
        while (oldEdge & 1 == 1) {
            oldEdge >>= 1;
            newEdge >>= 1;
        }

        // An old tree whose size is a power of two is itself a node of the new one, and the proof omits it.
        uint256 next = oldEdge == 0 ? 0 : 1;
        bytes32 oldHash = oldEdge == 0 ? storedRoot : proof[0];
        bytes32 newHash = oldHash;

        for (; next < proof.length; next++) {
            if (newEdge == 0) return false;
            if (oldEdge & 1 == 1 || oldEdge == newEdge) {
                oldHash = _nodeHash(proof[next], oldHash);
                newHash = _nodeHash(proof[next], newHash);
                while (oldEdge & 1 == 0 && oldEdge != 0) {
                    oldEdge >>= 1;
                    newEdge >>= 1;
                }
            } else {
                newHash = _nodeHash(newHash, proof[next]);
            }
            oldEdge >>= 1;
            newEdge >>= 1;
        }
        return newEdge == 0 && oldHash == storedRoot && newHash == root;
    }

    function _nodeHash(bytes32 left, bytes32 right) private pure returns (bytes32) {
        return sha256(abi.encodePacked(bytes1(0x01), left, right));
    }
}
