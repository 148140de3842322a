/**
 * Deflate's preset dictionary (RFC 1950 section 2.2): what most messages would otherwise spell out once each. It is
 * part of the data format and must never change.
 */
export const DICTIONARY: Buffer = Buffer.from(
  [
    '<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 4.0 Transitional//EN"><html xmlns="http://www.w3.org/1999/xhtml"><head>',
    '<meta http-equiv="Content-Type" content="text/html; charset=utf-8"><title></title></head><body><div dir="ltr">',
    '<table width="100%" border="0" cellspacing="0" cellpadding="0"><tr><td align="center" valign="top"><img src="',
    '<p class="MsoNormal"><span style="font-family:Arial, Helvetica, sans-serif;font-size:12px;color:#000000">&nbsp;',
    '<a href="https://www." target="_blank"></a></span></font></p><br></td></tr></table></blockquote></div></body></html>',
    'Thank you for your message. Please let me know if you have any questions about this. I think that we should be',
    "able to do it, but I don't know what they would want from the people who are going to use it. There is more",
    'information available at the following address. To unsubscribe from this mailing list, send an email to',
    'Best regards, wrote: > > -----Original Message----- Sent: Monday, Tuesday, Wednesday, Thursday, Friday, Saturday,',
    '-----BEGIN PGP SIGNATURE----- This is a multi-part message in MIME format. ------=_NextPart_000_',
    'ARC-Seal: i=1; a=rsa-sha256; cv=none; ARC-Message-Signature: ARC-Authentication-Results: X-Google-Smtp-Source:',
    'DKIM-Signature: v=1; a=rsa-sha256; c=relaxed/relaxed; d=gmail.com; h=from:to:cc:subject:date:message-id; bh=',
    'Authentication-Results: mx.google.com; dkim=pass header.i=@ spf=pass smtp.mailfrom= dmarc=pass header.from=',
    'Received-SPF: pass (domain of designates as permitted sender) client-ip= (version=TLS1_2, cipher=',
    'X-MS-Exchange-Organization- with Microsoft SMTP Server .prod.outlook.com Thread-Topic: Thread-Index:',
    'Accept-Language: en-US Content-Language: en-US X-MS-Has-Attach: X-MS-TNEF-Correlator: X-Originating-IP: [',
    'X-Spam-Status: No, score= required= tests= X-Spam-Level: X-Virus-Scanned: Importance: Normal X-Priority: 3',
    'X-Mailer: Microsoft Outlook User-Agent: Mozilla/5.0 (Windows NT; Organization: X-Original-To: Errors-To:',
    'Precedence: bulk\nList-Help: <mailto:?subject=help>\nList-Post: <mailto:\nList-Subscribe: <https://lists.',
    'List-Id: <\nList-Unsubscribe: <mailto:-request@?subject=unsubscribe>\nList-Archive: <http://www.',
    'Content-Type: multipart/alternative; boundary="\nContent-Type: multipart/mixed;\nContent-Type: application/pdf; name="',
    'Content-Disposition: attachment; filename="\nContent-Disposition: inline\nContent-Transfer-Encoding: base64',
    'Content-Type: text/html; charset="iso-8859-1"\nContent-Transfer-Encoding: quoted-printable\n=?UTF-8?Q?',
    'Content-Type: text/plain; charset=us-ascii; format=flowed\nContent-Transfer-Encoding: 7bit\nMIME-Version: 1.0',
    'In-Reply-To: <\nReferences: <\nReply-To: \nSender: \nCc: \nMessage-ID: <\nFrom: "\nTo: \nSubject: Re: \nDate: ',
    'Mon, Tue, Wed, Thu, Fri, Sat, Sun, Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec +0000 (UTC) +0100 -0400 -0700 (PDT)',
    'Return-Path: <\nDelivered-To: \nReceived: (qmail invoked from network); \nReceived: from unknown (HELO mail.',
    'Received: from localhost (localhost [127.0.0.1])\n\tby mail. (Postfix) with ESMTP id \n\tfor <.com>; with SMTP id ',
  ].join('\n'),
);
