import { readFileSync } from "node:fs";
import { type Abi, createWalletClient, getContractAddress, http, publicActions } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import type { Hex } from "../shared/hex.ts";
import { packagePath } from "./package-files.ts";

export interface Contracts {
  attestations: Hex;
  witness: Hex;
  certificates: Hex;
}

/** The owner's first transactions are the deployments, so the addresses follow from its key and a rerun resumes. */
export async function deployContracts({
  rpcUrl,
  ownerKey,
  writer,
}: {
  rpcUrl: string;
  ownerKey: Hex;
  writer: Hex;
}): Promise<Contracts> {
  const account = privateKeyToAccount(ownerKey);
  const client = createWalletClient({ account, transport: http(rpcUrl), pollingInterval: 50 }).extend(publicActions);

  const deploy = async (name: string, nonce: number) => {
    const address = getContractAddress({ from: account.address, nonce: BigInt(nonce) });
    if (await client.getCode({ address })) return address;
    const artifact = JSON.parse(readFileSync(packagePath("dist/contracts", `${name}.json`), "utf8")) as {
      abi: Abi;
      bytecode: Hex;
    };
    const hash = await client.deployContract({ ...artifact, args: [writer], nonce, chain: null });
    if ((await client.waitForTransactionReceipt({ hash })).status !== "success")
      throw new Error(`deploying ${name} failed`);
    return address;
  };
  return {
    attestations: await deploy("AttestationRegistry", 0),
    witness: await deploy("LogWitness", 1),
    certificates: await deploy("CertificateRegistry", 2),
  };
}
