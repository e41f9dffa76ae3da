using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Tandem.Net;

/// <summary>The text of a PEM file, and errors that name it.</summary>
internal sealed class PemFile
{
    public const int MaxLength = 16 * 1024 * 1024;

    private readonly string _role;
    private readonly string _path;

    /// <param name="role">What the file is for, as in "the TLS key".</param>
    /// <exception cref="NetworkException">It cannot be read.</exception>
    public PemFile(string role, string path)
    {
        _role = role;
        _path = path;
        try
        {
            Text = Read();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw Fault("there is no such file", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Fault(Directory.Exists(path) ? "it is a directory" : error.Message, error);
        }
    }

    public string Text { get; }

    public NetworkException Fault(string reason, Exception? cause = null) =>
        new($"cannot load {_role} from {_path}: {reason}", cause);

    /// <summary>The contents of each block with that label, of which there must be one.</summary>
    public List<byte[]> Blocks(string label)
    {
        List<byte[]> blocks = [];
        for (ReadOnlySpan<char> rest = Text; PemEncoding.TryFind(rest, out var pem); rest = rest[pem.Location.End..])
        {
            if (rest[pem.Label].SequenceEqual(label))
            {
                blocks.Add(Convert.FromBase64String(rest[pem.Base64Data].ToString()));
            }
        }

        // The search passes over a damaged block in silence.
        string begin = $"-----BEGIN {label}-----";
        if (blocks.Count < Text.AsSpan().Count(begin))
        {
            throw Fault($"a block that starts with {begin} is damaged or cut short");
        }

        return blocks.Count > 0 ? blocks : throw Fault($"it has no {begin}; the file must be in PEM form");
    }

    public X509Certificate2Collection Certificates()
    {
        try
        {
            return [.. Blocks("CERTIFICATE").Select(block => X509CertificateLoader.LoadCertificate(block))];
        }
        catch (CryptographicException error)
        {
            throw Fault("a certificate in it is damaged", error);
        }
    }

    // In pieces, since a pipe or a device does not tell its length.
    private string Read()
    {
        using var reader = new StreamReader(_path);
        var text = new StringBuilder();
        char[] piece = new char[4096];
        for (int count; (count = reader.Read(piece)) > 0;)
        {
            if (text.Append(piece, 0, count).Length > MaxLength)
            {
                throw Fault($"it is larger than {MaxLength / 1024 / 1024} MB");
            }
        }

        return text.ToString();
    }
}
