using System.Security.Cryptography;

namespace Tandem.Net.Tests;

public sealed class TlsFileTests : IDisposable
{
    private static readonly Authority Own = new("own");

    private readonly PemFolder _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void One_file_may_hold_both_with_a_byte_order_mark_CRLF_and_stray_spaces()
    {
        string text = "\ufeff" + (Own.Key + "a remark\n" + Own.Certificate).Replace("\n", " \r\n");
        Assert.True(TlsSettings.Load(new() { Certificate = _files.Write(text) }).HasCertificate);
    }

    [Fact]
    public void A_key_may_be_in_the_form_of_its_own_algorithm()
    {
        using var key = ECDsa.Create();
        key.ImportFromPem(Own.Key);
        TlsFiles files = _files.Showing(Own) with { Key = _files.Write(key.ExportECPrivateKeyPem()) };
        Assert.True(TlsSettings.Load(files).HasCertificate);
    }

    [Fact]
    public void A_fault_names_its_file_and_its_cause()
    {
        TlsFiles good = _files.Showing(Own) with { VerifiesPeer = true };
        string cutShort = _files.Write(Own.Certificate + Own.Certificate[..99]);
        string otherKey = _files.Write(new Authority("other").Key);
        string Block(string label) => _files.Write(PemEncoding.WriteString(label, "junk"u8));

        AssertRefused(good.Key + ".absent", "no such file", path => good with { Certificate = path });
        AssertRefused(Path.GetDirectoryName(good.Key), "a directory", path => good with { Authorities = path });
        AssertRefused(good.Key, "no -----BEGIN CERTIFICATE", path => good with { Certificate = path });
        AssertRefused(Block("CERTIFICATE"), "damaged", path => good with { Certificate = path });
        AssertRefused(cutShort, "cut short", path => good with { Authorities = path });
        AssertRefused(good.Certificate, "no private key", path => good with { Key = path });
        AssertRefused(otherKey, "not the RSA or EC key", path => good with { Key = path });
        AssertRefused(Block("PRIVATE KEY"), "not the RSA or EC key", path => good with { Key = path });
        AssertRefused(Block("ENCRYPTED PRIVATE KEY"), "encrypted", path => good with { Key = path });
        AssertRefused(good.Key, "no certificate", path => new() { Key = path });
        AssertRefused(Block("X509 CRL"), "damaged", path => good with { RevocationList = path });
        AssertRefused(_files.Write(Own.Revoke([])), "not verified", path => new() { RevocationList = path });
    }

    [Fact]
    public void A_listener_needs_a_certificate()
    {
        using var rig = new Rig(NetworkKind.Memory);
        var options = new ConnectionOptions { Tls = TlsSettings.Load(new()) };
        var error = Assert.Throws<NetworkException>(() => rig.Listen(new Party(), options));
        Assert.Contains("needs a certificate", error.Message);
    }

    private static void AssertRefused(string path, string cause, Func<string, TlsFiles> files)
    {
        string message = Assert.Throws<NetworkException>(() => TlsSettings.Load(files(path))).Message;
        Assert.Contains(path, message);
        Assert.Contains(cause, message);
    }
}
