using System.Text;

namespace Tandem.Sip.Tests;

/// <summary>The expected values are those of Python's hashlib.</summary>
public sealed class DigestTests
{
    [Theory]
    [InlineData(0, "c672b8d1ef56ed28ab87c3622c5114069bdd3ad7b8f9737498d0c01ecef0967a")]
    [InlineData(111, "0239e429f98d0ed61ee8e2a7c30afe98c1c3a80ce5dff62a107e9c538f7632ce")]
    [InlineData(112, "9216b5303edb66504570bee90e48ea5beaa5e9fe9f760bbd3e0460559fc005f6")]
    [InlineData(128, "b88f97e274f9c1d49f181c8cbd01a9c74930ad055a46ac4499a1d601f1c80bf2")]
    [InlineData(300, "19f6f40dff1362d4798293b101b08b0e7d6ca4748780c164701ecce2412e3d17")]
    public void Sha_512_256_is_right_on_each_side_of_a_block(int length, string expected)
    {
        byte[] data = Encoding.ASCII.GetBytes(new string('a', length));

        Span<byte> digits = DigestHash.Find("sha-512-256"u8).Of(data, stackalloc byte[DigestHash.MaxLength]);

        Assert.Equal(expected, Encoding.ASCII.GetString(digits));
    }

    [Theory]
    [InlineData("MD5", "98393dff04c3cbc22a3a58bc34e20b21")]
    [InlineData("SHA-256", "1a20f82c5cf2b4a875bfc23d37a54cea")]
    [InlineData("SHA-512", "7b9f5f22c42dafb902305417aaac1ac5")]
    [InlineData("SHA-512-256", "8163f127da146d0464b0027c28020763")]
    public void A_response_covers_a_long_password_and_the_body(string algorithm, string start)
    {
        var digest = new Digest
        {
            Hash = DigestHash.Find(Encoding.ASCII.GetBytes(algorithm)),
            Username = "ann"u8,
            Realm = "r"u8,
            Password = Encoding.ASCII.GetBytes(new string('p', 600)),
            Method = "INVITE"u8,
            Uri = "sip:b"u8,
            Nonce = "n"u8,
            Qop = "auth-int"u8,
            NonceCount = "00000001"u8,
            ClientNonce = "c"u8,
            Body = "v=0"u8,
        };

        Assert.StartsWith(start, Encoding.ASCII.GetString(digest.Response()));
    }
}
