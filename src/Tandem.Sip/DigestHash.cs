using System.Security.Cryptography;
using System.Text;

namespace Tandem.Sip;

/// <summary>A hash function of Digest authentication (RFC 7616 3.2, RFC 8760).</summary>
internal sealed class DigestHash
{
    /// <summary>The most hexadecimal digits that any of them gives.</summary>
    public const int MaxLength = 128;

    private readonly HashFunction _hash;

    private DigestHash(string name, int length, HashFunction hash)
    {
        Name = name;
        Length = length;
        _hash = hash;
    }

    private delegate int HashFunction(ReadOnlySpan<byte> data, Span<byte> hash);

    public static DigestHash Md5 { get; } = new("MD5", 32, MD5.HashData);

    public static DigestHash Sha256 { get; } = new("SHA-256", 64, SHA256.HashData);

    public static IReadOnlyList<DigestHash> All { get; } =
        [Md5, Sha256, new("SHA-512", 128, SHA512.HashData), new("SHA-512-256", 64, Sha512Over256.HashData)];

    /// <summary>As an <c>algorithm</c> parameter has it.</summary>
    public string Name { get; }

    /// <summary>In hexadecimal digits.</summary>
    public int Length { get; }

    /// <summary>Null if there is none of that name, in any letter case.</summary>
    public static DigestHash? Find(ReadOnlySpan<byte> name)
    {
        for (int i = 0; i < All.Count; i++)
        {
            if (Ascii.EqualsIgnoreCase(name, All[i].Name))
            {
                return All[i];
            }
        }

        return null;
    }

    /// <summary>Gives the hash in lower-case hexadecimal, at the start of <paramref name="digits"/>.</summary>
    public Span<byte> Of(scoped ReadOnlySpan<byte> data, Span<byte> digits)
    {
        Span<byte> hash = stackalloc byte[Length / 2];
        _hash(data, hash);
        Convert.TryToHexStringLower(hash, digits, out int length);
        return digits[..length];
    }
}
