// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {WriterOwned} from "./WriterOwned.sol";

/// The attestations of each target, oldest first. A target hash is keccak256 of the trimmed, lowercase target.
/// Both writes revert when repeated, so a transaction can be sent again safely.
contract AttestationRegistry is WriterOwned {
    enum Surface {
        Domain,
        Document,
        Article,
        Email
    }

    struct Attestation {
        bytes32 artifactHash;
        Surface surface;
        uint8 score;
        uint64 attestedAt;
        bytes8 signerKid;
        string verifyUrl;
        bool revoked;
        string revokeReason;
    }

    mapping(bytes32 targetHash => Attestation[]) private histories;
    /// An artifact's place in its target's history, counted from 1.
    mapping(bytes32 artifactHash => uint256) private positions;

    event Attested(bytes32 indexed targetHash, bytes32 indexed artifactHash, Surface surface, uint8 score);
    event Revoked(bytes32 indexed targetHash, bytes32 indexed artifactHash, string reason);

    error UnknownTarget();
    error UnknownArtifact();
    error DuplicateArtifact();
    error AlreadyRevoked();
    error ScoreTooHigh();

    constructor(address firstWriter) WriterOwned(firstWriter) {}

    function attest(
        bytes32 targetHash,
        bytes32 artifactHash,
        Surface surface,
        uint8 score,
        bytes8 signerKid,
        string calldata verifyUrl
    ) external onlyWriter {
        if (score > 100) revert ScoreTooHigh();
        if (positions[artifactHash] != 0) revert DuplicateArtifact();

        Attestation[] storage history = histories[targetHash];
        Attestation storage added = history.push();
        added.artifactHash = artifactHash;
        added.surface = surface;
        added.score = score;
        added.attestedAt = uint64(block.timestamp);
        added.signerKid = signerKid;
        added.verifyUrl = verifyUrl;
        positions[artifactHash] = history.length;
        emit Attested(targetHash, artifactHash, surface, score);
    }

    /// Names the artifact, so that a revocation which arrives late cannot undo a newer attestation.
    function revoke(bytes32 targetHash, bytes32 artifactHash, string calldata reason) external onlyWriter {
        Attestation[] storage history = histories[targetHash];
        uint256 position = positions[artifactHash];
        if (position == 0 || position > history.length) revert UnknownArtifact();

        Attestation storage attestation = history[position - 1];
        if (attestation.artifactHash != artifactHash) revert UnknownArtifact();
        if (attestation.revoked) revert AlreadyRevoked();
        attestation.revoked = true;
        attestation.revokeReason = reason;
        emit Revoked(targetHash, artifactHash, reason);
    }

    function latest(bytes32 targetHash) external view returns (Attestation memory) {
        Attestation[] storage history = histories[targetHash];
        if (history.length == 0) revert UnknownTarget();
        return history[history.length - 1];
    }

    function countOf(bytes32 targetHash) external view returns (uint256) {
        return histories[targetHash].length;
    }

    function historyOf(bytes32 targetHash) external view returns (Attestation[] memory) {
        return histories[targetHash];
    }

    /// Up to `limit` attestations from `offset`, for a history too long for one call.
    function historyPage(bytes32 targetHash, uint256 offset, uint256 limit)
        external
        view
        returns (Attestation[] memory page)
    {
        Attestation[] storage history = histories[targetHash];
        uint256 remaining = offset < history.length ? history.length - offset : 0;
        page = new Attestation[](remaining < limit ? remaining : limit);
        for (uint256 i = 0; i < page.length; i++) {
            page[i] = history[offset + i];
        }
    }
}
