// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// One hot key writes. A cold owner key can replace it, and cannot write.
abstract contract WriterOwned {
    address public owner;
    address public pendingOwner;
    address public writer;

    event WriterChanged(address indexed writer);
    event OwnerChanged(address indexed owner);

    error NotOwner();
    error NotWriter();
    error ZeroAddress();

    modifier onlyOwner() {
        if (msg.sender != owner) revert NotOwner();
        _;
    }

    modifier onlyWriter() {
        if (msg.sender != writer) revert NotWriter();
        _;
    }

    constructor(address firstWriter) {
        owner = msg.sender;
        emit OwnerChanged(msg.sender);
        _setWriter(firstWriter);
    }

    function setWriter(address newWriter) external onlyOwner {
        _setWriter(newWriter);
    }

    /// Takes effect once the new owner accepts, so that a mistyped address loses nothing.
    function transferOwnership(address newOwner) external onlyOwner {
        pendingOwner = newOwner;
    }

    function acceptOwnership() external {
        if (msg.sender != pendingOwner) revert NotOwner();
        owner = msg.sender;
        delete pendingOwner;
        emit OwnerChanged(msg.sender);
    }

    function _setWriter(address newWriter) private {
        if (newWriter == address(0)) revert ZeroAddress();
        writer = newWriter;
        emit WriterChanged(newWriter);
    }
}
