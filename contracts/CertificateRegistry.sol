// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {WriterOwned} from "./WriterOwned.sol";

/// Commitments to skill certificates, each made once and never changed. It also holds the tokens for bounties.
contract CertificateRegistry is WriterOwned {
    /// The block time of the commitment, or 0. A submission's 12-byte id is padded on the left.
    mapping(bytes32 submissionId => mapping(bytes32 payloadHash => uint64)) public committedAt;
    mapping(bytes32 submissionId => mapping(address wallet => bool)) public bountyPaid;

    event Committed(bytes32 indexed submissionId, bytes32 indexed payloadHash);
    event BountyPaid(bytes32 indexed submissionId, address indexed wallet, address token, uint256 amount);

    error AlreadyCommitted();
    error AlreadyPaid();
    error TransferFailed();

    constructor(address firstWriter) WriterOwned(firstWriter) {}

    function commit(bytes32 submissionId, bytes32 payloadHash) external onlyWriter {
        if (committedAt[submissionId][payloadHash] != 0) revert AlreadyCommitted();
        committedAt[submissionId][payloadHash] = uint64(block.timestamp);
        emit Committed(submissionId, payloadHash);
    }

    /// Recorded here, so that a resent transaction cannot pay twice.
    function payBounty(bytes32 submissionId, address wallet, address token, uint256 amount) external onlyWriter {
        if (bountyPaid[submissionId][wallet]) revert AlreadyPaid();
        bountyPaid[submissionId][wallet] = true;
        emit BountyPaid(submissionId, wallet, token, amount);
        _transfer(token, wallet, amount);
    }

    function withdraw(address token, uint256 amount) external onlyOwner {
        _transfer(token, owner, amount);
    }

    /// Some tokens return nothing from `transfer`, and so does an address without code.
    function _transfer(address token, address to, uint256 amount) private {
        (bool called, bytes memory result) = token.call(abi.encodeWithSignature("transfer(address,uint256)", to, amount));
        bool accepted = called && (result.length == 0 ? token.code.length > 0 : abi.decode(result, (bool)));
        if (!accepted) revert TransferFailed();
    }
}
