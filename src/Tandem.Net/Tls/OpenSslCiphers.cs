using System.Net.Security;
using System.Runtime.InteropServices;
using System.Text;

namespace Tandem.Net;

/// <summary>Asks the system's OpenSSL, on which TLS runs, what its names for ciphers mean.</summary>
internal static partial class OpenSslCiphers
{
    private const string Library = "libssl.so.3";

    private static readonly Lazy<Dictionary<TlsCipherSuite, string>> Descriptions = new(DescribeAll);

    /// <summary>The suites that a list such as <c>HIGH:!aNULL</c> selects, with those of TLS 1.3.</summary>
    /// <exception cref="NetworkException">It selects none, or there is no OpenSSL 3 to ask.</exception>
    public static CipherSuitesPolicy Select(string list)
    {
        if (!IsPresent())
        {
            throw new NetworkException($"cannot use the cipher list `{list}`: that needs OpenSSL 3 on Linux");
        }

        return Read(list) is { Count: > 0 } suites && OperatingSystem.IsLinux()
            ? new CipherSuitesPolicy(suites.Keys)
            : throw new NetworkException($"the cipher list `{list}` selects no cipher; try it with `openssl ciphers`");
    }

    /// <summary>OpenSSL's line about a suite, which begins with its name.</summary>
    public static string Describe(TlsCipherSuite suite) => Descriptions.Value.GetValueOrDefault(suite) ?? $"{suite}";

    private static bool IsPresent() => OperatingSystem.IsLinux() && NativeLibrary.TryLoad(Library, out _);

    private static Dictionary<TlsCipherSuite, string> DescribeAll() =>
        IsPresent() ? new(Read("ALL:COMPLEMENTOFALL")) : [];

    private static OrderedDictionary<TlsCipherSuite, string> Read(string list)
    {
        var suites = new OrderedDictionary<TlsCipherSuite, string>();
        nint context = NewContext(Method());
        nint stack = SetList(context, list) == 1 ? CiphersOf(context) : 0;
        Span<byte> line = stackalloc byte[256];
        for (int index = 0; index < CountOf(stack); index++)
        {
            nint cipher = ItemOf(stack, index);
            Describe(cipher, line, line.Length);
            suites[(TlsCipherSuite)IdOf(cipher)] = Encoding.ASCII.GetString(line[..line.IndexOf((byte)0)]);
        }

        FreeContext(context);
        ClearErrors();
        return suites;
    }

    [LibraryImport(Library, EntryPoint = "TLS_method")]
    private static partial nint Method();

    [LibraryImport(Library, EntryPoint = "SSL_CTX_new")]
    private static partial nint NewContext(nint method);

    [LibraryImport(Library, EntryPoint = "SSL_CTX_free")]
    private static partial void FreeContext(nint context);

    [LibraryImport(Library, EntryPoint = "SSL_CTX_set_cipher_list", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetList(nint context, string list);

    [LibraryImport(Library, EntryPoint = "SSL_CTX_get_ciphers")]
    private static partial nint CiphersOf(nint context);

    [LibraryImport(Library, EntryPoint = "OPENSSL_sk_num")]
    private static partial int CountOf(nint stack);

    [LibraryImport(Library, EntryPoint = "OPENSSL_sk_value")]
    private static partial nint ItemOf(nint stack, int index);

    [LibraryImport(Library, EntryPoint = "SSL_CIPHER_get_protocol_id")]
    private static partial ushort IdOf(nint cipher);

    [LibraryImport(Library, EntryPoint = "SSL_CIPHER_description")]
    private static partial nint Describe(nint cipher, Span<byte> line, int length);

    [LibraryImport(Library, EntryPoint = "ERR_clear_error")]
    private static partial void ClearErrors();
}
