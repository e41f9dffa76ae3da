using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Tandem.Net;

internal enum TlsEvent
{
    NeedsInput,
    Opened,
    Data,

    /// <summary>The peer sent close_notify.</summary>
    Ended,
    Failed,
}

/// <summary>TLS as a state machine: records go in and events come out, all inside the caller's call.</summary>
internal sealed class TlsSession : IDisposable
{
    private readonly ConnectionOptions _options;
    private readonly string? _server;
    private readonly byte[] _plain;
    private readonly RecordStream _records;
    private readonly SslStream _stream;
    private TlsSettings _settings;
    private string? _askedName;
    private byte[]? _peerCertificate;
    private PeerTrust _trust;
    private Task? _handshake;
    private ValueTask<int>? _read;
    private bool _isOpen;

    /// <param name="server">The name to ask for; null to be the server.</param>
    /// <param name="output">Takes the records to send.</param>
    /// <param name="plain">Sessions of one thread may share it: it is written only inside <see cref="Next"/>.</param>
    public TlsSession(ConnectionOptions options, string? server, ByteQueue output, byte[] plain)
    {
        _options = options;
        _settings = options.Tls!;
        _askedName = options.ServerName;
        _server = server;
        _plain = plain;
        _records = new RecordStream(output);
        _stream = new SslStream(_records);
    }

    public string? Error { get; private set; }

    /// <summary>Once it is open.</summary>
    public TlsFacts Facts => new(
        _stream.SslProtocol, _stream.NegotiatedCipherSuite, _askedName, _peerCertificate, _settings.Certificate, _trust);

    /// <summary>The bytes must stay as they are until <see cref="Next"/> needs more.</summary>
    public void Give(ReadOnlyMemory<byte> records) => _records.Input = records;

    /// <param name="data">For <see cref="TlsEvent.Data"/>; valid until the next call on any session.</param>
    public TlsEvent Next(out ReadOnlySpan<byte> data)
    {
        data = default;

        // Under a context, the library's continuations would go to the thread pool instead of running here.
        SynchronizationContext? context = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        try
        {
            return _isOpen ? Decrypt(out data) : ShakeHands();
        }
        catch (Exception error) when (IsOfTls(error))
        {
            Note(error);
            return TlsEvent.Failed;
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(context);
        }
    }

    /// <summary>Empties the queue into the output, and adds close_notify after the last.</summary>
    public bool TryEncrypt(ByteQueue plain, bool isLast)
    {
        try
        {
            if (!plain.IsEmpty)
            {
                Complete(_stream.WriteAsync(plain.Memory));
            }

            if (isLast)
            {
                Complete(new ValueTask(_stream.ShutdownAsync()));
            }

            return true;
        }
        catch (Exception error) when (IsOfTls(error))
        {
            Note(error);
            return false;
        }
        finally
        {
            plain.Clear();
        }
    }

    public void Dispose() => _stream.Dispose();

    private static bool IsOfTls(Exception error) => error
        is AuthenticationException or IOException or CryptographicException or Win32Exception or NotSupportedException;

    // Only a second handshake could make a write wait.
    private static void Complete(ValueTask write)
    {
        if (!write.IsCompleted)
        {
            throw new IOException("the peer began another handshake");
        }

        write.GetAwaiter().GetResult();
    }

    private TlsEvent ShakeHands()
    {
        _handshake ??= _server is null
            ? _stream.AuthenticateAsServerAsync(ChooseSettings, state: null)
            : _stream.AuthenticateAsClientAsync(_settings.ForClient(_server, IsAcceptable));
        _records.Resume();
        if (!_handshake.IsCompleted)
        {
            return TlsEvent.NeedsInput;
        }

        _handshake.GetAwaiter().GetResult();
        _handshake = null;
        _isOpen = true;
        return TlsEvent.Opened;
    }

    [SuppressMessage("Reliability", "CA2012", Justification = "The read is kept until it ends, and consumed once.")]
    private TlsEvent Decrypt(out ReadOnlySpan<byte> data)
    {
        data = default;
        ValueTask<int> read = _read ??= _stream.ReadAsync(_plain);
        _records.Resume();
        if (!read.IsCompleted)
        {
            return TlsEvent.NeedsInput;
        }

        _read = null;
        data = _plain.AsSpan(0, read.GetAwaiter().GetResult());
        return data.IsEmpty ? TlsEvent.Ended : TlsEvent.Data;
    }

    private ValueTask<SslServerAuthenticationOptions> ChooseSettings(
        SslStream stream, SslClientHelloInfo hello, object? state, CancellationToken cancellation)
    {
        _askedName = string.IsNullOrEmpty(hello.ServerName) ? null : hello.ServerName;
        _settings = (_askedName is null ? null : _options.TlsByName?.Invoke(_askedName)) ?? _settings;
        return new(_settings.ForServer(IsAcceptable));
    }

    private bool IsAcceptable(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        _peerCertificate = certificate?.GetRawCertData();
        Error = _settings.Check(_server, certificate, chain, errors, out _trust);
        return Error is null;
    }

    private void Note(Exception error) => Error ??= error.GetBaseException().Message;
}
