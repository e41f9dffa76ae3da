namespace Tandem.Sip;

/// <summary>What is wrong with a message.</summary>
internal enum ParseError : byte
{
    None,

    // These make Message.Load fail.

    /// <summary>Nothing but line ends, spaces or NULs: a keep-alive, not worth a log line.</summary>
    Empty,
    TooLarge,
    BadFirstLine,
    BadStatusCode,
    TooManyHeaders,
    NoVia,
    BadVia,

    // These let the message through to the script, and show as Message.Fault.
    SpaceAfterVersion,
    BadHeader,
    RepeatedHeader,
    NoEmptyLine,
}

internal static class ParseErrorText
{
    /// <summary>The cause, in words for a log.</summary>
    public static string Describe(this ParseError error) => error switch
    {
        ParseError.None => "no error",
        ParseError.Empty => "the message is empty",
        ParseError.TooLarge => "the message is longer than 65535 bytes",
        ParseError.BadFirstLine => "the first line is neither a SIP request line nor a status line",
        ParseError.BadStatusCode => "the status code is not a number from 100 to 999",
        ParseError.TooManyHeaders => "the message has more than 1024 headers",
        ParseError.NoVia => "the message has no Via header",
        ParseError.BadVia => "the top Via is malformed",
        ParseError.SpaceAfterVersion => "the request line ends in a space",
        ParseError.BadHeader => "a header line does not begin with a name and a colon",
        ParseError.RepeatedHeader => "From, To, Call-ID, CSeq or Content-Length occurs twice",
        ParseError.NoEmptyLine => "no empty line ends the headers",
        _ => "unknown error",
    };
}
