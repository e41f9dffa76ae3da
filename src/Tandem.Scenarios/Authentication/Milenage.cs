using System.Buffers.Binary;
using System.Buffers.Text;
using System.Security.Cryptography;
using Tandem.Scenarios.Calls;

namespace Tandem.Scenarios.Authentication;

/// <summary>A SIM card's part in Digest AKA (RFC 3310), with the functions f1, f2 and f5 of 3GPP TS 35.206.</summary>
internal static class Milenage
{
    private const int BlockLength = 16;

    /// <summary>RES, which serves as the password.</summary>
    /// <param name="key">K. It and OP are cut or filled with zeros to 16 bytes.</param>
    /// <param name="nonce">RAND and AUTN, in Base64.</param>
    public static byte[] Respond(ReadOnlySpan<byte> key, ReadOnlySpan<byte> operatorKey, ReadOnlySpan<byte> nonce)
    {
        byte[] decoded = new byte[nonce.Length];
        Base64.DecodeFromUtf8(nonce, decoded, out _, out int length);
        if (length < 2 * BlockLength)
        {
            throw new CallException("the AKA nonce does not hold a RAND and an AUTN in Base64");
        }

        using var cipher = Aes.Create();
        cipher.Key = BytesOf(BlockOf(key));
        UInt128 Encrypt(UInt128 block) => BlockOf(cipher.EncryptEcb(BytesOf(block), PaddingMode.None));

        UInt128 opc = Encrypt(BlockOf(operatorKey)) ^ BlockOf(operatorKey);
        UInt128 temp = Encrypt(BlockOf(decoded) ^ opc);
        UInt128 out2 = Encrypt(temp ^ opc ^ 1) ^ opc;

        // AUTN is the sequence number under the anonymity key (48 bits), the AMF (16) and the network's MAC (64).
        UInt128 autn = BlockOf(decoded.AsSpan(BlockLength));
        ulong sequenceAndAmf = (ulong)(autn >> 64) ^ ((ulong)(out2 >> 80) << 16);
        UInt128 out1 = Encrypt(temp ^ UInt128.RotateLeft(new UInt128(sequenceAndAmf, sequenceAndAmf) ^ opc, 64)) ^ opc;
        return (ulong)(out1 >> 64) == (ulong)autn
            ? BytesOf(out2)[8..]
            : throw new CallException("the AKA challenge was not made with this aka_K and aka_OP: its MAC differs");
    }

    private static UInt128 BlockOf(ReadOnlySpan<byte> bytes)
    {
        Span<byte> block = stackalloc byte[BlockLength];
        bytes[..Math.Min(bytes.Length, BlockLength)].CopyTo(block);
        return BinaryPrimitives.ReadUInt128BigEndian(block);
    }

    private static byte[] BytesOf(UInt128 block)
    {
        byte[] bytes = new byte[BlockLength];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, block);
        return bytes;
    }
}
